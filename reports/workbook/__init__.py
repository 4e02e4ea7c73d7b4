"""`report.xlsx`: the answers, the supervisory return, and a sheet for each topic."""

from io import BytesIO

from xlsxwriter import Workbook

from ..report import Report
from .exercise import write_exercise
from .front import write_contents, write_provenance, write_summary
from .sheet import Sheets
from .supervisory_return import write_return
from .topics import TOPICS, write_topic


def workbook(report: Report) -> bytes:
    content = BytesIO()
    # In memory: otherwise a bank's rows pass through the system's temporary folder.
    with Workbook(content, {"in_memory": True}) as book:
        title = f"{report.say('page.title')} {report.run.manifest.as_of}"
        book.set_properties({"title": title, "created": report.run.manifest.finished_at})
        sheets = Sheets(book, report)
        write_summary(sheets.add("summary"))
        contents = sheets.add("contents")
        write_return(sheets)
        write_exercise(sheets)
        for topic in TOPICS:
            write_topic(sheets, topic)
        write_provenance(sheets)
        write_contents(contents, sheets.added[2:])
    return content.getvalue()
