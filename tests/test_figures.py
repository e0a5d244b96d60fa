import pytest
from matplotlib import rc_context

from shakefit.figures.style import new_figure, save_figure


@pytest.mark.slow
@pytest.mark.parametrize("setting", ["figure.autolayout", "figure.constrained_layout.use"])
def test_a_saved_figure_holds_its_labels_and_minor_ticks_under_a_users_settings(setting, tmp_path):
    with rc_context({setting: True}):
        figure, panel = new_figure(size=(3, 2))
        figure.colorbar(panel.scatter([1, 300], [2e-9, 4e-9], c=[0, 1]), label="Stress (bar)")
        panel.set(xscale="log", yscale="log", xlabel="Rrup (km)", ylabel="Rate (a year)")
        save_figure(figure, tmp_path / "one", ("png", "pdf"))
    assert len(panel.xaxis.get_minorticklocs()) > 10
    assert any(label.get_text() for label in panel.get_yticklabels(minor=True))
    box = figure.get_tightbbox()
    assert box.x0 >= 0 and box.y0 >= 0 and box.x1 <= 3 and box.y1 <= 2
