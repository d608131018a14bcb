import pytest
from command_line import PHOTO
from PIL import Image


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    """Run each test in a folder that holds only in.png."""
    monkeypatch.chdir(tmp_path)
    Image.fromarray(PHOTO).save("in.png", dpi=(300, 300))
