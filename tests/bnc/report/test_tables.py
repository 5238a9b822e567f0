"""The reports in CSV and xlsx, and the data frame."""

import csv
import json
import subprocess
import sys
from datetime import datetime, timedelta
from pathlib import Path

import openpyxl
import pytest
from commands import run

import bnc

pytestmark = pytest.mark.filterwarnings("ignore:.*(ignoring|ignores|taking|means 00|decimals)")

ORDERS = (
    "Order;Customer;Duration (h);Release;Due date;Price;Zip;Shipped\n"
    "007;=HYPERLINK(1);1,5;01.03.2027 08:00;01.03.2027 12:00;-12,50;01067;02.03.2027\n"
    "1e3;Holm;2;01.03.2027 08:00;01.03.2027 09:00;3;80331;\n"
)
AWKWARD = ["=1+2", "007", "1.0", "1e3", "-5", "@x", "#1", "'=x", "a\nb", "a\x01\rb", "_x000a_"]
AWKWARD += ["start", "end", "TRUE", "2027-03-01", "09:30", 'a", b', "a;b|c\td", "---", "Total"]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def planned(text, **options):
    Path("jobs.csv").write_text(text, encoding="utf-8")
    problem = bnc.read("jobs.csv", **options)
    return problem, bnc.solve(problem, method="due-date")


def rows_in(file):
    with Path(file).open(newline="", encoding="utf-8") as text:
        return list(csv.reader(text))


def test_csv_has_the_cells_as_they_came_in_the_order_of_the_plan():
    bnc.Report(planned(ORDERS, objective="tardiness")[1]).save("plan.csv")
    header, first, second = rows_in("plan.csv")
    assert header[:6] == ["position", "Order", "start", "end", "lateness", "late"]
    assert header[6:] == ORDERS.partition("\n")[0].split(";")[1:]
    assert first[:7] == ["1", "1e3", "2027-03-01 08:00", "2027-03-01 10:00", "1", "yes", "Holm"]
    assert second[4:8] == ["-0.5", "no", "'=HYPERLINK(1)", "1,5"]
    assert second[-3:] == ["-12,50", "01067", "02.03.2027"]


def test_xlsx_is_ready_for_a_spreadsheet():
    bnc.Report(planned(ORDERS, objective="tardiness")[1]).save("plan.xlsx")
    page, summary = openpyxl.load_workbook("plan.xlsx")
    at = datetime(2027, 3, 1, 8)
    assert [cell.value for cell in page[3]] == [
        *(2, "007", at + timedelta(hours=2), at + timedelta(hours=3.5), -0.5, "no"),
        *("=HYPERLINK(1)", 1.5, at, at + timedelta(hours=4), -12.5, "01067", datetime(2027, 3, 2)),
    ]
    assert (page["G3"].data_type, page["K3"].number_format) == ("s", "0.00")
    assert (page.freeze_panes, page.auto_filter.ref) == ("A2", "A1:M3")
    assert [(cell.font.b, cell.fill.fill_type) for cell in page["B"][1:]] == [
        *((True, "solid"), (False, None))
    ]
    assert page.column_dimensions["C"].width > 16 > page.column_dimensions["F"].width
    assert ("total tardiness", 1, "hours", None) in summary.values


def test_a_result_is_a_data_frame_in_one_call():
    frame = planned(ORDERS, objective="tardiness")[1].to_frame()
    assert list(frame["Order"]) == ["1e3", "007"] and list(frame["Price"]) == [3, -12.5]
    assert list(frame["end"] - frame["Release"]) == [timedelta(hours=2), timedelta(hours=3.5)]
    on_the_clock = planned("p,r\n0:20,09:30\n", unit="minutes")[1].to_frame()
    assert on_the_clock["end"][0] == timedelta(hours=9, minutes=50)


def test_a_column_that_was_replaced_gives_way_to_the_new_values():
    problem = planned("job,Hours,Note\na,1,x\n")[0].replace(p=[5])
    frame = bnc.Report(problem, [("a", 0, 5)]).to_frame()
    assert frame.to_dict("records") == [
        {"position": 1, "job": "a", "start": 0, "end": 5, "Note": "x", "duration": 5}
    ]


def test_html_and_csv_need_no_extra():
    Path("jobs.csv").write_text("p\n1\n")
    Path("old.csv").write_text("job,start,end\n1,0,1\n")
    program = (
        "import sys; sys.modules.update(dict.fromkeys(['pandas', 'openpyxl', 'matplotlib']))\n"
        "import bnc; report = bnc.Report(bnc.read('jobs.csv'), bnc.read_schedule('old.csv'))\n"
        "report.save('a.html'); report.save('a.csv'); report.to_frame()"
    )
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert "a data frame needs pandas" in done.stderr and Path("a.csv").exists()


@pytest.mark.filterwarnings("error:.*(reading|as the times)")
@pytest.mark.parametrize("file", ["plan.csv", "plan.xlsx"])
@pytest.mark.parametrize(
    ("text", "options"),
    [
        (ORDERS, {}),
        ("job,p,start,end\na,1,7,8\nb,2,0,2\n", {}),
        ("job,p,Start,planned start,End time,position,late,due\na,1,7,8,9,1,x,0\n", {}),
        ("Kiln load,p,name,Finish,Finish\na,1,x,5,6\n", {"column": {"job": 1}}),
        ("start,p\nend,1\nstart,2\n", {"column": {"job": 1}}),
        ("p\n0.1\n0.333333333333333\n", {}),
        ("p,r\n0:20,23:30\n1:07:07,09:00\n", {}),
        ("p,r\n0:20,23:30\n0.0001,09:00\n", {"unit": "minutes"}),
        ("duration (mm:ss)\n0:20\n1:07\n", {}),
        ("p,r\n0.001,2027-03-01 08:00+05:30\n", {"unit": "minutes"}),
        ("p,r\n1,46447.5\n", {"unit": "hours", "dates": "serial"}),
        ("p,r\n1,170000000000000001\n", {}),
        ("job,p,setup\na,3,1\nb,1,2\n", {"breaks": [(2, 3), (6, 7)]}),
    ],
)
def test_a_report_reads_back_as_its_schedule(file, text, options):
    problem, result = planned(text, **options)
    bnc.Report(result).save(file)
    schedule = bnc.read_schedule(file)
    assert [slot.job for slot in schedule] == [slot.job for slot in result.schedule]
    assert bnc.check(problem, schedule) == result.objective


@pytest.mark.parametrize("file", ["plan.csv", "plan.xlsx"])
def test_users_text_stays_text(file):
    jobs = [{"job": name, "p": 1, "=2+\n2": name, "note": "\t=1\ud800"} for name in AWKWARD]
    Path("jobs.json").write_text(json.dumps(jobs))
    assert run("solve", "jobs.json", "--method", "ratio", "--report", file).exit_code == 0
    assert [slot.job for slot in bnc.read_schedule(file)] == AWKWARD
    assert run("solve", "jobs.json", "--method", "ratio", "--initial", file).exit_code == 0
    if file == "plan.csv":
        risky = {cell for row in rows_in(file) for cell in row if cell.strip()[0] in "=+-@"}
        assert risky == {"-5"}
    else:
        page = openpyxl.load_workbook(file).active
        assert {cell.data_type for letter in "BFG" for cell in page[letter]} == {"s"}


def test_clashing_headings_keep_the_users_and_rename_ours():
    bnc.Report(planned("job,p,End\na,1,7\n")[1]).save("plan.csv")
    header, row = rows_in("plan.csv")
    assert header == ["position", "job", "planned start", "planned end", "p", "End"]
    Path("cut.csv").write_text(f"{','.join(header[1:])},Start\n{','.join(row[1:])},6\n")
    with pytest.warns(bnc.InputWarning, match="taking 'planned start' and 'planned end'"):
        assert bnc.read_schedule("cut.csv") == [("a", 0, 1)]


def test_a_new_plan_says_what_has_changed():
    bnc.Report(planned("job,p,r\na,1:00,08:00\nb,2:00,08:00\n")[1]).save("old.xlsx")
    Path("jobs.csv").write_text("job,p,r\na,1:00,08:00\nb,2:00,08:00\nc,0:30,08:00\n")
    run("solve", "jobs.csv", "--replan", "old.xlsx", "--now", "08:30", "--report", "new.csv")
    assert [row[1:6] for row in rows_in("new.csv")] == [
        ["job", "start", "end", "change", "old start"],
        ["a", "08:00", "09:00", "started", ""],
        ["c", "09:00", "09:30", "added", ""],
        ["b", "09:30", "11:30", "moved", "09:00"],
    ]


def test_a_report_serves_as_the_next_list_of_jobs():
    result = planned("job,p,due,setup\na,3,2,1\nb,1,9,0\n", breaks=[(2, 3)])[1]
    bnc.Report(result).save("plan.csv")
    again = bnc.read("plan.csv", breaks=[(2, 3)])
    bnc.Report(again, result.schedule).save("again.csv")
    assert rows_in("again.csv") == rows_in("plan.csv")


@pytest.mark.parametrize("file", ["plan.csv", "plan.xlsx"])
@pytest.mark.filterwarnings("ignore::bnc.InputWarning")
def test_jobs_keep_their_text_when_a_report_comes_back_as_the_jobs(file):
    names = ["#4", "=A1", "\x07bell"]
    jobs = {"job": names, "p": [1, 2, 3], "setup": [1, 0, 0], "+note": names, "change": names}
    result = bnc.solve(bnc.read(jobs), report=file)
    with pytest.warns(bnc.InputWarning, match=r"ignoring 'start', 'end', '\+note', 'change'"):
        again = bnc.read(file)
    frame = bnc.Report(again, result.schedule).to_frame()
    assert frame.equals(result.to_frame())


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("--report plan.pdf", "must end in .html, .xlsx or .csv"),
        ("--report no/plan.html", "cannot write it"),
        ("--report a.html --report ./jobs.csv", "would overwrite the input"),
        ("--report off.csv --breaks off.csv", "would overwrite the input"),
        ("--report off.csv --replan off.csv --now 0", "would overwrite the old plan"),
        ("--report a.csv --output a.csv", "need a file each"),
        ("--report a.html jobs.csv", "one FILE at a time"),
        ("--report a.html", "at most 20,000 jobs"),
    ],
)
def test_a_bad_report_is_refused_before_the_solve(monkeypatch, words, message):
    files = {"jobs.csv": "p\n" + "1\n" * 20_001, "off.csv": "start,end\n1,2\n"}
    for name, text in files.items():
        Path(name).write_text(text)
    monkeypatch.setattr(bnc, "solve", None)
    done = run("solve", "jobs.csv", *words.split())
    assert (done.exit_code, message in done.stderr) == (2, True)
    assert {path.name: path.read_text() for path in Path().iterdir()} == files


def test_neither_check_nor_python_overwrites_an_input():
    problem, result = planned("p\n1\n")
    with pytest.raises(bnc.InputError, match="overwrite the input"):
        bnc.Report(problem.replace(w=[2]), result.schedule).save("jobs.csv")
    Path("mine.csv").write_text("job,start,end\n1,5,6\n")
    assert "overwrite" in run("check", "jobs.csv", "mine.csv", "--report", "mine.csv").stderr
    run("check", "jobs.csv", "mine.csv", "--report", "scored.csv")
    assert rows_in("scored.csv")[1] == ["1", "1", "5", "6", "1"]
