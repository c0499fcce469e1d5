"""Makes reports and reads them back with another program."""

import io

from pypdf import PdfReader

from core.report.content import build_report
from widgets.report.pages import Pages
from widgets.report.pdf import pdf_bytes


def pdf_of(study, anonymous=False, paper="A4"):
    return pdf_bytes(Pages(build_report(study, anonymous), paper))


def page_texts(pdf):
    """Each page's text, with single spaces for all white space."""
    return [" ".join(page.extract_text().split()) for page in PdfReader(io.BytesIO(pdf)).pages]


def text_of(pdf):
    return " ".join(page_texts(pdf))


def edited(study, *makers):
    for make in makers:
        study = make(study).apply(study)
    return study
