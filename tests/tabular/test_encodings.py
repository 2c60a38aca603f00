import pytest

from pensionlens.errors import InputError
from pensionlens.study.base import InputFile
from pensionlens.study.dialect import Dialect
from pensionlens.tabular.table import read_table


@pytest.fixture
def read(tmp_path):
    def read(name, saved_as, **dialect):
        (tmp_path / "t.csv").write_bytes(f"id,name,value\n1,a,2\n2,{name},3\n".encode(saved_as))
        return read_table(InputFile(tmp_path / "t.csv", "t.csv"), ["id", "name"], dialect=Dialect(**dialect))

    return read


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_unicode_is_read_without_a_note(read, encoding):
    table = read("Müller 한국", encoding)
    assert (table.find("name")[3], table.notes) == ("Müller 한국", ())


@pytest.mark.parametrize(
    ("encoding", "name"),
    [
        ("cp1252", "Société Générale £"),
        ("cp1252", "Süßebier"),
        ("cp1252", "Yáñez"),
        ("cp1252", "Hermès"),
        ("cp1252", "Þórður Guðmundsson"),
        ("cp1252", "£m €k"),
        ("cp1252", "1\xa0200 2\xa0300 3\xa0400 4\xa0500 5\xa0600"),
        ("cp1250", "Spółka Węglowa Łódź"),
        ("cp1254", "Türkiye İş Bankası Şişecam Doğuş Yapı Sağlık Çalışanları"),  # noqa: RUF001
        ("mac_roman", "Société Générale Crédit Sécurité Hermès Réunies"),
        ("cp850", "Société Müller Crédit Sécurité Zürich Rück"),
        ("cp1250", "Škoda Plzeň a.s."),
        ("cp1250", "Győri Gépgyár Zrt."),
        ("cp1250", "Dębowiec PLN"),
        ("cp1254", "Doğan Holding TR"),
        ("cp1257", "UAB Šiaulių duona"),
        ("cp1252", "Crème Hermès PLN"),
        ("cp1251", "Газпром"),
        ("cp1251", "Ливан"),
        ("cp866", "Газпром"),
        ("cp1253", "Εθνική Τράπεζα"),
        ("cp949", "삼성전자 주식회사 현대자동차 퇴직연금"),
        ("gbk", "巨奥传媒有限公司"),
        ("big5", "台灣電力有限公司"),
        ("cp932", "トヨタ自動車株式会社の退職給付"),
        ("cp932", "ソニーグループ"),
    ],
)
def test_a_code_page_is_recognised_and_noted_with_a_cell(read, encoding, name):
    table = read(name, encoding)
    assert table.find("name")[3] == name
    assert f"giving '{name}'" in table.notes[0]


@pytest.mark.parametrize(
    ("encoding", "name"),
    [
        ("gb18030", "宝钢"),
        ("cp949", "서광"),
        ("cp1252", "Ørsted Hermès Møller Bègue Søren Rivière Tromsø Liège Bodø Genève"),
    ],
)
def test_words_that_suit_two_pages_are_shown_both_ways_until_one_is_stated(read, encoding, name):
    with pytest.raises(InputError, match=f"row 3: .*could be .*'{name}' in {encoding}.*Set encoding"):
        read(name, encoding)
    assert read(name, encoding, encoding=encoding).find("name")[3] == name
