import pytest

from lrpbench.instances import read_instance

NAMES = {
    "cp1251": "Москва Казань Тверь",
    "cp932": "東京 さいたま 横浜センター",
    "gbk": "北京 上海 广州仓库",
    "cp949": "서울 부산 인천",
    "cp950": "台北 高雄 新竹",
    "cp1252": "Girón Conceição Gießen",
}


@pytest.mark.parametrize("encoding", NAMES)
@pytest.mark.parametrize("separator", ",;\t")
def test_names_in_a_windows_code_page_come_back_unchanged(encoding, separator, tmp_path, caplog):
    depot, *customers = names = NAMES[encoding].split()
    lines = ["type,id,x,y,demand,capacity,opening_cost", f"depot,{depot},0,0,,50,10"]
    lines += [f"customer,{name},3,4,5,," for name in customers]
    (tmp_path / "t.csv").write_bytes("\r\n".join(lines).replace(",", separator).encode(encoding))
    assert [site.id for site in read_instance(tmp_path / "t.csv").sites] == names
    assert "give --encoding" in caplog.text
