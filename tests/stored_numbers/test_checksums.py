import pytest

from tests import stored_numbers
from tests.helpers import written


@pytest.mark.parametrize(
    ("now", "changed"),
    [
        ("stage\thz\tnew\nN2\t13.50000001\t1\n", []),
        ("stage\thz\nN2\t13.501\n", ["tables/a.tsv: hz"]),
        ("stage\thz\nN3\t13.5\n", ["tables/a.tsv: stage"]),
        ("stage\nN2\n", ["tables/a.tsv: hz"]),
    ],
)
def test_a_changed_or_missing_column_is_named(tmp_path, now, changed):
    (tmp_path / "tables").mkdir()
    written(tmp_path / "tables", "stage\thz\nN2\t13.5\n", "a.tsv")
    stored_numbers.changed("study", tmp_path, renew=True, folder=tmp_path)
    written(tmp_path / "tables", now, "a.tsv")
    assert stored_numbers.changed("study", tmp_path, folder=tmp_path) == changed
