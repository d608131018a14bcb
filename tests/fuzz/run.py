"""Fuzz the parsers with atheris: ``python tests/fuzz/run.py SECONDS [PARSER ...]``.

The parsers share the time. An input that raises anything but a ValueError, or takes over 10 seconds
or 1 GB, is stored in ``build/fuzz``. Make it a case in ``test_parsers.py``.
"""

import logging
import random
import subprocess
import sys
import tempfile
from pathlib import Path

FINDINGS = Path(__file__).parents[2] / "build" / "fuzz"
LIMITS = ["-timeout=10", "-rss_limit_mb=1024", "-max_len=32768"]


def fuzz(name: str, seconds: str, folder: Path) -> None:
    """Run in a process of its own, which libFuzzer ends."""
    import atheris

    with atheris.instrument_imports(include=["skhalftone"]):
        import parsers

        parser, path, corpus = parsers.PARSERS[name], folder / "input", folder / "corpus"
        corpus.mkdir()
        for number, sample in enumerate(parser.samples(path)):
            (corpus / str(number)).write_bytes(sample)
            parsers.check(parser, sample, path)  # imports the modules that load on demand

    def mutate(data: bytes, max_size: int, seed: int) -> bytes:
        odd = parsers.with_an_odd_value(data, random.Random(seed)) if seed % 4 else None
        return odd[:max_size] if odd else atheris.Mutate(data, max_size)

    logging.disable()  # tifffile reports each oddity
    options = [f"-max_total_time={seconds}", f"-artifact_prefix={FINDINGS / name}-", *LIMITS]
    atheris.Setup(
        [name, str(corpus), *options],
        lambda data: parsers.check(parser, data, path),
        custom_mutator=mutate,
    )
    atheris.Fuzz()


def main(seconds: str = "70", *names: str) -> int:
    from parsers import PARSERS

    FINDINGS.mkdir(parents=True, exist_ok=True)
    names, failed = names or tuple(PARSERS), False
    share = str(max(1, int(seconds) // len(names)))
    for name in names:
        with tempfile.TemporaryDirectory() as folder:
            command = [sys.executable, __file__, "--one", name, share, folder]
            result = subprocess.run(command, capture_output=True, text=True, errors="replace")
        if result.returncode:
            failed = True
            print(f"{name}: FAILED", result.stdout[-3000:], result.stderr[-1000:], sep="\n")
        else:
            print(f"{name}: {result.stderr.splitlines()[-1]}", flush=True)
    return int(failed)


if __name__ == "__main__":
    if sys.argv[1:2] == ["--one"]:
        fuzz(sys.argv[2], sys.argv[3], Path(sys.argv[4]))
    sys.exit(main(*sys.argv[1:]))
