"""Delivers the results and messages of earlier jobs that never reached Excel."""

from pathlib import Path

from prepack_core.files.documents_folder import documents_folder
from prepack_core.files.output.rescue import rescue

from ..system.messages import log
from .folder import Job


def undelivered_news() -> list[str]:
    """Return what earlier jobs could not tell the buyer, and close those jobs.

    A job is left in that state if Excel was gone when it ended, or if its watcher died.
    """
    news = []
    for job in Job.unfinished():
        note = job.note()
        if not note and not job.has_ended():
            continue
        lines = [note] if note else rescue_result(job)
        if lines:
            news += ["From an earlier click:", *lines]
        job.close()
    return news


def rescue_result(job: Job) -> list[str]:
    """Copy a job's result beside the clicked workbook, or else to Documents.

    Return a sentence that says where it is, or an empty list if the job has no result for the
    buyer.
    """
    if not job.result_file.exists():
        return []
    folders, stem, ending = [documents_folder()], job.folder.name, ".xlsx"
    try:
        request = job.request()
    except Exception:
        log.exception("Job %s is of another version, so its result gets no name", job.folder.name)
    else:
        if request.location is None:
            return []
        if request.location.folder:
            folders.insert(0, request.location.folder)
        stem = Path(request.location.name).stem
        ending = ".plan.xlsx" if request.kind == "optimize" else f".{request.kind}.xlsx"
    kept = rescue(job.result_file.read_bytes(), folders, stem, ending, numbered=False)
    return [f"Nothing is lost: the result is saved as {kept or job.result_file}"]
