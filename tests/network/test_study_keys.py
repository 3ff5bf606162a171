import re
import tomllib

import pytest

from resgis.errors import InputError
from resgis.study.load import load_study
from resgis.study.template import study_template


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"network": {}}, "either nodes and links, or roads, or place"),
        ({"network": {"roads": "a", "place": "b"}}, "either nodes and links"),
        ({"network": {"nodes": "a"}}, "give both"),
        ({"network": {"roads": "a", "buffer_km": 1}}, "no effect without boundary"),
        ({"network": {"roads": "a", "classes": ["highway"]}}, "motorway"),
        ({"network": {"place": "a", "overpass_url": "somewhere"}}, "overpass_url"),
        ({"places": {"file": "a", "all_nodes": True}}, "only one of"),
        ({"places": {"groups": ["a"]}}, "there is no file"),
        ({"facilities": {"file": "a", "kinds": []}}, "no effect"),
    ],
)
def test_keys_that_do_not_go_together(keys, cause):
    with pytest.raises(InputError, match=cause):
        load_study({"network": {"roads": "a"}, "bridges": {"file": "b"}} | keys)


def test_the_template_is_valid_as_it_is_and_with_every_hint_in_use():
    text = study_template()
    assert load_study(tomllib.loads(text)).hazard is None
    uncommented = re.sub(r"(?m)^# (?=\[\w+\]$|\w+ = )", "", text)
    assert load_study(tomllib.loads(uncommented)).hazard.magnitude == 7.7


def test_the_template_keeps_text_as_text():
    odd = 'Añasco "east"\\\n[hazard]\x7f 🌉'
    text = study_template(title=odd, network={"place": odd}, bridges=None, places="a b.csv")
    study = load_study(tomllib.loads(text))
    assert (study.title, study.network.place, study.places.file.name) == (odd, odd, "a b.csv")
