import networkx as nx
import pandas as pd
import pytest
from study_files import study_with

import resgis


def test_the_community_has_the_weak_points_that_the_dissertation_describes():
    links = pd.read_csv(resgis.example("community").parent / "links.csv", index_col="id")
    graph = nx.from_pandas_edgelist(links.reset_index(), "from", "to", "id")
    assert (len(graph), graph.number_of_edges()) == (30, 37)
    branch = nx.utils.pairwise(nx.shortest_path(graph, 19, 28))
    assert [graph.edges[edge]["id"] for edge in branch] == [26, 30, 36, 37]
    assert {26, 30, 36, 37} <= {graph.edges[edge]["id"] for edge in nx.bridges(graph)}
    graph.remove_edges_from(links.loc[[18, 19], ["from", "to"]].to_numpy())
    assert not nx.has_path(graph, 9, 17)


def test_each_combination_of_new_roads_equals_a_study_with_them_built(tmp_path):
    study = resgis.example("community-roads")
    retrofit = resgis.run(study, stages=["retrofit"]).summary["retrofit"]
    table = {tuple(row["roads"]): row for row in retrofit["roads"]}
    assert {roads for roads in table if len(roads) > 1} == {
        (a, b) for a in ("S1", "S2", "S3") for b in ("S4", "S5")
    }
    roads = pd.read_csv(study.parent / "new_roads.csv").iloc[[1, 3]]
    links = pd.concat([pd.read_csv(study.parent / "links.csv"), roads.iloc[:, :5]])
    links.to_csv(tmp_path / "links.csv", index=False)
    built = resgis.run(study_with(study, network={"links": tmp_path / "links.csv"}), stages=[])
    assert table["S2", "S4"]["value"] == pytest.approx(built.summary["metrics"]["wipw"])
    assert table["S2", "S4"]["cost"] == pytest.approx(roads["cost"].sum())


def test_roads_and_retrofits_together_beat_either_alone():
    study = resgis.example("community-roads")
    values = {}
    for projects in ("both", "roads", "bridges"):
        keys = study_with(study, retrofit={"projects": projects, "budget": 45, "effort": 0.3})
        retrofit = resgis.run(keys, stages=["retrofit"]).summary["retrofit"]
        plan = retrofit["front"][retrofit["chosen"]]
        assert plan["cost"] <= 45 and plan["value"] <= retrofit["budget_upper_bound"]
        values[projects] = plan["value"]
    assert values["both"] > max(values["roads"], values["bridges"])


@pytest.mark.parametrize(("name", "days"), [("community", 20.97 * 30), ("shelby-table", 287)])
def test_the_shortest_recovery_of_the_dissertations_tables(name, days):
    keys = study_with(resgis.example(name), recovery={"time_weight": 1})
    recovery = resgis.run(keys, stages=["recovery"]).summary["recovery"]
    assert (recovery["trt"], recovery["trt_lower_bound"]) == pytest.approx((days, days))


def test_crews_that_come_early_lose_less():
    lost = []
    for first, last in ((6, 2), (4, 4), (2, 6)):
        crews = [[0, first], [210, 4], [420, last]]
        keys = study_with(resgis.example("community"), recovery={"crews": crews})
        lost.append(resgis.run(keys, stages=["recovery"]).summary["recovery"]["lost_performance"])
    assert lost == sorted(lost)


@pytest.mark.parametrize(
    ("bridges", "cost"),
    [([196, 390, 515], 159_720), ([267, 350, 383, 390, 475, 507, 515, 574, 617], 447_438)],
)
def test_the_dissertations_strategies_cost_what_it_says(bridges, cost):
    keys = study_with(resgis.example("shelby-table"), retrofit={"include": bridges})
    assert resgis.run(keys, stages=["retrofit"]).summary["retrofit"]["front"][0]["cost"] == cost


def test_new_roads_as_people_type_them(tmp_path):
    roads = tmp_path / "roads.csv"
    keys = study_with(resgis.example("community-roads"), retrofit={"new_roads": roads})
    roads.write_text("ID;From;To;Cost;Group\nA;26;25;1,5;Branch\nB;30;28;2,5;branch\n")
    table = resgis.run(keys, stages=["retrofit"]).summary["retrofit"]["roads"]
    assert [(row["roads"], row["cost"]) for row in table] == [(["A"], 1.5), (["B"], 2.5)]
    roads.write_text("id,from,to,cost\nA,26,99,1\n")
    with pytest.raises(resgis.InputError, match="row 2: 'to' is '99', which is not a node"):
        resgis.check(keys)
