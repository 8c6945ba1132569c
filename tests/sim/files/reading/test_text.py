import unicodedata

import pytest

from events.errors import InputError
from sim.files.reading import country_code, read_text

TEXT = "name\nSão João, Türkiye\n"


@pytest.fixture
def read(tmp_path):
    def written(data):
        (tmp_path / "a.txt").write_bytes(data)
        return read_text(tmp_path / "a.txt")

    return written


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
def test_encodings_and_line_ends_give_one_text(read, encoding, end):
    assert read(TEXT.replace("\n", end).encode(encoding)) == TEXT


def test_accents_are_composed(read):
    assert read(unicodedata.normalize("NFD", TEXT).encode()) == TEXT


def test_a_guessed_code_page_is_reported(read, capsys):
    text = "\n".join(["name", "Магнитогорский металлургический комбинат"])
    assert read(text.encode("cp1251")) == text
    assert "a.txt:2: read as cp1251" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("page", "text"),
    [
        ("cp1254", "Türkiye,Ereğli Demir,İskenderun"),
        ("cp1254", "TÜRKİYE,Côte d'Ivoire"),
        ("cp1250", "Třinecké železárny,Vítkovice"),
        ("cp1250", "Dąbrowa Górnicza,Częstochowa,Łabędy"),
        ("cp1250", "Košice,Plzeň,Šťastný"),
        ("cp1252", "São João,Tubarão,Avilés,Liège,Luleå,Tønsberg,España,Völklingen"),
        ("cp1252", "Forno Nº 2,£500,gas in Nm³,L\u2019Aciérie d\u2019Isbergues,Liège\u2013Ougrée"),
    ],
)
def test_a_latin_code_page_is_told_by_its_spelling(read, page, text):
    assert read(text.encode(page)) == text


def test_the_note_shows_the_words_that_another_code_page_would_change(read, capsys):
    read("Türkiye\nVölklingen\nEreğli\n".encode("cp1254"))
    assert "read as cp1254. If 'Ereğli' is misspelt" in capsys.readouterr().err


def test_a_declared_xml_encoding_is_used(read):
    text = '<?xml version="1.0" encoding="windows-1250"?><a>Třinec</a>'
    assert read(text.encode("cp1250")) == read(text.encode()) == text


@pytest.mark.parametrize(
    ("data", "message"),
    [("é\n".encode() + b"\xe9\n", "a.txt:2: this line is not UTF-8"), (b"a\nb\x01", "a.txt:2: holds the control")],
)
def test_damaged_text_is_refused_by_line(read, data, message):
    with pytest.raises(InputError, match=message):
        read(data)


def test_a_missing_file_is_answered_with_the_nearest(tmp_path):
    (tmp_path / "demand.csv").touch()
    with pytest.raises(InputError, match=r"no such file. Did you mean 'demand.csv'"):
        read_text(tmp_path / "demnd.csv")


def test_a_file_past_the_limit_is_refused(tmp_path):
    with (tmp_path / "a.csv").open("wb") as file:
        file.truncate(65_000_000)
    with pytest.raises(InputError, match="limit of 64 MB"):
        read_text(tmp_path / "a.csv")


@pytest.mark.parametrize(
    ("code", "names"),
    [
        ("TUR", ["Turkey", "Türkiye", "TURKIYE", "tr", "TUR"]),
        ("KOR", ["South Korea", "Korea, Republic of", "Korea, Rep."]),
        ("PRK", ["North Korea"]),
        ("COD", ["DR Congo", "Democratic Republic of the Congo"]),
        ("COG", ["Congo", "Republic of the Congo"]),
        ("VNM", ["Vietnam", "Viet Nam"]),
        ("USA", ["U.S.A.", "United States", "US"]),
        ("TTO", ["Trinidad & Tobago"]),
        ("NOR", ["NO"]),
        ("NAM", ["NA"]),
        (None, ["Atlantis", "", "N/A", "EU", "Nige"]),
    ],
)
def test_names_stand_for_codes_and_nothing_is_guessed(code, names):
    assert {country_code(name) for name in names} == {code}
