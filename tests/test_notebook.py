"""The notebook's cells are plain Python, so running them needs no Jupyter."""

import json

import matplotlib.pyplot as plt
from samples import ROOT


def test_the_notebook_runs_to_its_table_and_plot(monkeypatch, capsys):
    plt.switch_backend("agg")
    monkeypatch.setattr(plt, "show", lambda: plt.gcf().canvas.draw())
    notebook = json.loads((ROOT / "examples" / "cut_study.ipynb").read_text(encoding="utf-8"))
    names = {}
    for cell in notebook["cells"]:
        if cell["cell_type"] == "code":
            exec("".join(cell["source"]), names)
    plt.close("all")
    narrowest, *_, widest, built_in = names["table"].mean(axis=0)
    assert 0 < narrowest < widest and abs(widest - built_in) < 0.1
    assert f"mean {narrowest:6.1f}%" in capsys.readouterr().out
    assert names["axes"].lines[0].get_ydata()[-1] == widest
