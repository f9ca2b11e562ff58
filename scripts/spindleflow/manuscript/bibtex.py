"""The citations of config/papers.yaml as BibTeX."""

import re
from collections.abc import Mapping

_ARTICLE = re.compile(
    r"(?P<author>[^()]+) \((?P<year>\d{4})\)\. (?P<title>.+?)\. (?P<journal>[A-Za-z ]+?)"
    r"(?: (?P<volume>\d+)(?:\((?P<number>\d+)\))?(?::(?P<pages>[\w-]+))?)?\.(?: doi:(?P<doi>\S+))?"
)
_PREPRINT = re.compile(
    r"(?P<author>[^()]+) \((?P<year>\d{4})\)\. (?P<title>.+?)\. (?P<howpublished>arXiv:[\d.]+\d)\."
)


def _authors(text: str) -> str:
    """The authors in BibTeX's form.

    `Ahmed MN, Wu H-T et al.` is `Ahmed, M. N. and Wu, H.-T. and others`.
    """
    names = []
    for person in text.removesuffix(" et al.").split(", "):
        surname, _, initials = person.rpartition(" ")
        dotted = re.sub(r"(\w)", r"\1. ", initials).replace(" -", "-").strip()
        names.append(f"{surname}, {dotted}")
    return " and ".join(names + ["others"] * text.endswith(" et al."))


def _escaped(text: str) -> str:
    return re.sub(r"([&%#_$])", r"\\\1", re.sub(r"[{}\\]", "", text))


def _entry(key: str, citation: str) -> str:
    """The BibTeX of a citation.

    One that has another form, as a database's or a plug-in's may, is kept whole as a note.
    """
    found = _ARTICLE.fullmatch(citation) or _PREPRINT.fullmatch(citation)
    given = found.groupdict() if found else {"note": citation}
    fields = {
        name: text if name == "doi" else _escaped(text) for name, text in given.items() if text
    }
    if found:
        fields |= {"author": _authors(fields["author"]), "title": f"{{{fields['title']}}}"}
    if "pages" in fields:
        fields["pages"] = fields["pages"].replace("-", "--")
    lines = "".join(f"  {name} = {{{text}}},\n" for name, text in fields.items())
    name = re.sub(r"\W+", "_", key, flags=re.ASCII)[:40]
    return f"@{'article' if 'journal' in fields else 'misc'}{{{name},\n{lines}}}\n"


def as_bibtex(citations: Mapping[str, str]) -> str:
    return "\n".join(_entry(key, text) for key, text in citations.items())
