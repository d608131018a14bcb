"""Error diffusion: the plans, traversals and vector lanes behind ``_ed.pyx``.

doc/contributing.rst has a diagram, a glossary and the numeric contract.
"""
