import io
import re
from datetime import date

import numpy as np
import pytest
from pypdf import PdfReader
from pypdf.generic import StreamObject
from PySide6.QtGui import QImage

from core.analysis.detectors import analyse
from core.analysis.steps.signing import sign
from core.report.content import build_report
from core.study.bookmarks import Bookmark, set_bookmark
from core.study.edits import set_notes, set_patient
from core.study.event_edits import add_event
from tests.named_night import SECRETS, make_named_night
from tests.reports import edited, page_texts, pdf_of, text_of
from tests.studies import channel, make_study
from widgets import theme
from widgets.report.pages import Pages

pytestmark = pytest.mark.usefixtures("qapp")


@pytest.fixture(scope="module")
def night():
    wave = channel("resp", np.sin(np.arange(1200) / 6), 10)
    return analyse(make_study(channels=[wave], stages=["W", "N1", "N2", "R"]))


@pytest.mark.parametrize(("paper", "points"), [("A4", (595, 842)), ("Letter", (612, 792))])
def test_the_least_night_has_two_pages_of_text_and_lines(night, paper, points):
    pdf = pdf_of(night, paper=paper)
    pages = PdfReader(io.BytesIO(pdf), strict=True).pages
    assert [(page.mediabox.width, page.mediabox.height) for page in pages] == [points] * 2
    assert not any(page.images for page in pages)
    for number, text in enumerate(page_texts(pdf), 1):
        assert all(s in text for s in ("DRAFT", "not a certified medical", f"Page {number} of 2"))


@pytest.mark.parametrize(
    "text",
    [
        "Zoë Đặng-Łukasz",
        "Пример Имя",
        "Δείγμα",
        "მაგალითი",
        "<b>fine, soft, flat</b> &amp; <!-- {0} %s \\n",
    ],
)
def test_text_comes_out_as_typed(night, text):
    study = edited(
        night,
        lambda s: set_patient({"name": f"N {text}"}),
        lambda s: set_notes(f"Notes {text}"),
        lambda s: set_bookmark(s, Bookmark(0, 30, f"Caption {text}")),
        lambda s: sign(analyse(s), f"S {text}"),
    )
    said = text_of(pdf_of(study))
    assert all(f"{place} {text}" in said for place in ("N", "Notes", "Caption", "by S"))


@pytest.mark.parametrize("name", ["مثال اسم", "דוגמה", "उदाहरण", "ตัวอย่าง"])
def test_these_scripts_need_no_font_of_the_computer(night, name):
    pages = Pages(build_report(set_patient({"name": name}).apply(night)), "A4")
    assert pages.problem == ""


def test_a_letter_that_no_font_has_is_named(night):
    study = set_patient({"name": "A\u0378B"}).apply(night)  # Unicode has not assigned it
    assert "U+0378" in Pages(build_report(study), "A4").problem
    assert "A[U+0378]B" in text_of(pdf_of(study))
    assert "No font on this computer" in text_of(pdf_of(study))


def test_long_notes_run_on_and_lose_no_word(night):
    words = [f"w{number}x" for number in range(900)]
    study = set_notes(" ".join(words[:700]) + "\n" + "\n".join(words[700:])).apply(night)
    assert re.findall(r"w\d+x", text_of(pdf_of(study))) == words


def test_a_report_is_set_smaller_before_it_takes_a_fifth_page(night):
    assert len(page_texts(pdf_of(set_notes("line\n" * 170).apply(night)))) == 4


def test_nothing_reaches_into_the_margins(night):
    long = "Wide" * 150
    study = edited(
        night,
        lambda s: set_patient({"name": long, "code": "a b " * 2000}),
        lambda s: set_notes(long * 3),
        lambda s: add_event(s, long, 3, 9),
        lambda s: set_bookmark(s, Bookmark(0, 30, long)),
        lambda s: sign(analyse(s), long),
    )
    theme.apply(dark=True)
    pages = Pages(build_report(study), "Letter")
    images = [pages.image(index, 1) for index in range(len(pages))]
    theme.apply(dark=False)
    for image in (each.convertToFormat(QImage.Format.Format_Grayscale8) for each in images):
        inked = np.frombuffer(image.constBits(), np.uint8).reshape(792, 612) < 250
        assert inked.any()
        assert not any(
            part.any()
            for part in (inked[:, :40], inked[:, -40:], inked[:24], inked[-20:], inked[751:755])
        )


def test_every_page_says_whether_it_is_signed(night):
    signed = sign(night, "A. Reviewer").apply(night)
    texts = page_texts(pdf_of(signed))
    assert all("SIGNED" in text and "draft" not in text.lower() for text in texts)
    assert "Signed by A. Reviewer on" in texts[-1]
    assert signed.value("signature")["digest"] in texts[-1]
    later = page_texts(pdf_of(set_notes("An afterthought").apply(signed)))
    assert all("CHANGED SINCE SIGNED" in text for text in later)


def secrets_in(pdf):
    """Searches the file, its unpacked streams, its text and its properties."""
    reader = PdfReader(io.BytesIO(pdf))
    objects = [reader.get_object(number) for number in reader.xref[0] if number]
    streams = [each.get_data() for each in objects if isinstance(each, StreamObject)]
    everything = b"".join([pdf, *streams, f"{text_of(pdf)} {objects}".encode()]).lower()
    today = (f"{date.today():%Y%m%d}", date.today().isoformat())
    return [
        secret
        for secret in (*SECRETS, *today)
        if any(secret.lower().encode(form) in everything for form in ("utf-8", "utf-16-be"))
    ]


def test_an_anonymous_report_holds_no_name_or_date():
    study = edited(
        make_named_night(),
        lambda s: set_bookmark(s, Bookmark(0, 30, "Ottavia wakes him")),
        lambda s: sign(analyse(s), "Ottavia"),
    )
    study = analyse(study)
    assert {"Quirino", "Ottavia", "Xanthos", "2019-11-27"} <= set(secrets_in(pdf_of(study)))
    anonymous = pdf_of(study, anonymous=True)
    assert secrets_in(anonymous) == []
    assert "23:10:00" in text_of(anonymous)
