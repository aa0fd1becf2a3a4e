"""Where the product's own files are, in a clone and in an installed wheel."""

from pathlib import Path

PACKAGE = Path(__file__).resolve().parent
SITE = PACKAGE / "_site" if (PACKAGE / "_site" / "app.py").exists() else PACKAGE.parent
BUNDLED = SITE / "data"
