"""The product's folder in the user's Documents."""

from pathlib import Path

from platformdirs import user_documents_path


def documents_folder() -> Path:
    """Return our folder in Documents, for files that have no place beside a workbook."""
    return user_documents_path() / "Prepack Planner"
