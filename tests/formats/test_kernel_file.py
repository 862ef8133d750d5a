import json
import re
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from baseball_spiel import InputError, Notice
from baseball_spiel.formats import catalog, delimited
from baseball_spiel.formats.kernel_file import write_kernel
from baseball_spiel.model.rules import FOUL, STRIKE, SWING
from tests.support import KERNEL_HEADER, TYPED_KERNEL

SPELLINGS = {
    "byte-order mark": TYPED_KERNEL.encode("utf-8-sig"),
    "utf-16": TYPED_KERNEL.encode("utf-16"),
    "utf-16 without a mark": TYPED_KERNEL.encode("utf-16-be"),
    "tabs": TYPED_KERNEL.replace(",", "\t"),
    "decimal commas": TYPED_KERNEL.replace(",", ";").replace(".", ","),
    "spaces after commas": TYPED_KERNEL.replace(",", ", "),
    "old Mac line ends": TYPED_KERNEL.replace("\n", "\r"),
    "title and blank rows": "My kernel\n\n" + TYPED_KERNEL.replace("\n", "\n,,,\n"),
    "header case": TYPED_KERNEL.replace(KERNEL_HEADER, KERNEL_HEADER.title().replace("_", " ")),
    "percentages": TYPED_KERNEL.replace("0.75", "75%"),
}


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_spellings_give_the_clean_kernel(saved, spelling):
    clean = catalog.load_kernel(saved(TYPED_KERNEL, "clean.csv"))
    found = catalog.load_kernel(saved(SPELLINGS[spelling]))
    assert found.pitches == ("heater", "hook")
    assert np.array_equal(found.probabilities, clean.probabilities)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("0.8,0.2", "1.2,-0.2", "line 3 (heater, take): the probability of ball is negative"),
        ("0.8,0.2", "0.8,NA", "line 3 (heater, take): the probability of ball is missing"),
        ("0.8,0.2", "0.8,lots", "is not a number"),
        ("0.75", "0.65", "line 4 (hook, swing): the probabilities sum to 0.9"),
        ("hook,take", "hook,bunt", "Choose from: swing, take"),
        ("hook,take", "hook,swing", "line 5 (hook, swing) repeats"),
        ("hook,take,0,0,0,0,0,0.1,0.9\n", "", "no row for hook, take"),
        (",triple", ",treble", "lacks the column triple"),
        ("0.8,0.2", "0,8,0,2", "decimal commas"),
    ],
)
def test_a_fault_is_named_with_its_row(saved, old, new, message):
    with pytest.raises(InputError, match=re.escape(message)):
        catalog.load_kernel(saved(TYPED_KERNEL.replace(old, new)))


def test_rounding_is_accepted_and_rescaled(saved):
    kernel = catalog.load_kernel(saved(TYPED_KERNEL.replace("0.75", "0.749")))
    assert kernel.probabilities[0, 0, 0, 1, 0, SWING, STRIKE] == pytest.approx(0.749 / 0.999)


def test_a_row_for_one_count_overrides_the_general_one(saved):
    header, *rows = TYPED_KERNEL.splitlines()
    lines = [f"{header},foul,strikes", "hook,swing,0,0,0,0,0.2,0.5,0,0.3,2"]
    kernel = catalog.load_kernel(saved("\n".join([*lines, *(f"{row},0," for row in rows)])))
    assert kernel.probabilities[0, :, 0, 0, 0, SWING, FOUL].tolist() == [0, 0, 0.3]


@pytest.mark.parametrize("name", catalog.bundled("kernel"))
def test_writing_loses_nothing(name):
    kernel = catalog.load_kernel(name)
    write_kernel(kernel, "copy.json")
    copy = catalog.load_kernel("copy.json")
    assert (copy.pitches, copy.previous) == (kernel.pitches, kernel.previous)
    assert np.allclose(copy.probabilities, kernel.probabilities, rtol=0, atol=1e-15)
    assert np.array_equal(copy.tallies, kernel.tallies)
    assert copy.provenance == kernel.provenance


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"format_version": 4}, "Upgrade baseball_spiel"),
        ({"format": "other"}, "is not a kernel"),
        ({"rows": 3}, "damaged"),
        ({"tallies": [[1]]}, "tallies has the wrong shape"),
    ],
)
def test_a_damaged_document_is_refused(saved, change, message):
    document = json.loads(catalog.locate("kernel", "mlb_2024").read_text())
    with pytest.raises(InputError, match=message):
        catalog.load_kernel(saved(json.dumps(document | change)))


@given(st.integers(0, len(TYPED_KERNEL)), st.integers(0, 9), st.binary(max_size=4))
def test_any_damage_gives_a_kernel_or_one_clear_error(start, length, junk):
    raw, path = TYPED_KERNEL.encode(), Path(f"{start}_{length}_{junk.hex()}.csv")
    path.write_bytes(raw[:start] + junk + raw[start + length :])
    try:
        assert np.allclose(catalog.load_kernel(path).probabilities.sum(axis=-1), 1)
    except InputError as error:
        assert path.name in str(error)


def test_an_oversized_file_is_refused(saved, monkeypatch):
    monkeypatch.setattr(delimited, "MAX_TYPED_BYTES", 10)
    with pytest.raises(InputError, match="MB limit"):
        catalog.load_kernel(saved(TYPED_KERNEL))


def test_an_edited_file_is_read_again(saved):
    assert "hook" in catalog.load_kernel(saved(TYPED_KERNEL)).pitches
    assert "curve" in catalog.load_kernel(saved(TYPED_KERNEL.replace("hook", "curve"))).pitches


@pytest.mark.parametrize(
    ("name", "code_page"),
    [
        ("直球", "cp932"),
        ("カーブ", "cp932"),
        ("крюк", "cp1251"),
        ("曲球", "gbk"),
        ("커브", "cp949"),
    ],
)
def test_a_legacy_code_page_is_named(saved, name, code_page):
    text = TYPED_KERNEL.replace("hook", name)
    with pytest.raises(InputError, match=r"legacy code page.*UTF-8"):
        catalog.load_kernel(saved(text.encode(code_page)))
    assert catalog.load_kernel(saved(text)).pitches[1] == name


def test_a_western_name_is_read_with_a_notice(saved):
    with pytest.warns(Notice, match="Western code page"):
        kernel = catalog.load_kernel(saved(TYPED_KERNEL.replace("hook", "rápida").encode("cp1252")))
    assert kernel.pitches[1] == "rápida"
