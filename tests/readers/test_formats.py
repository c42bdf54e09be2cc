import json

import numpy as np
import pytest
from readers.synthetic import of_kind, seconds

DAY = ",".join(["250"] * 48)
NEM12 = f"""100,NEM12,202401030000,A,B
200,NMI1,E1B1Q1,1,E1,N1,M1,Wh,30,
300,20240101,{DAY},V,,,20240102000000,
400,1,10,S14,1,
400,11,46,A,,
400,47,48,N,,
200,NMI1,E1B1Q1,2,B1,N1,M1,kWh,30,
300,20240101,{DAY},A,,,20240102000000,
200,NMI1,E1B1Q1,3,Q1,N1,M1,kVArh,30,
300,20240101,{DAY},A,,,20240102000000,
900
"""


def test_nem12_channels_units_and_quality(read):
    drawn, fed, reactive = read(NEM12).series
    assert [one.kind for one in (drawn, fed, reactive)] == ["import", "export", "other"]
    assert (drawn.site, drawn.starts[0]) == ("NMI1", seconds("2023-12-31T14:00Z"))
    assert drawn.quality.tolist() == [1] * 10 + [0] * 36 + [2] * 2
    assert (np.nansum(drawn.values), fed.values.sum()) == (46 * 0.25, 48 * 250)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("250,V", "V", "line 3: a 300 record needs 48 values"),
        ("250,V", "x,V", "line 3: 'x' is not a number"),
        ("300,20240101", "300,20241301", "line 3: '20241301' is not a date"),
        ("400,47,48", "400,47,49", "line 6"),
        ("Wh,30", "Wh,0", "line 2"),
        ("NEM12", "NEM13", "line 1"),
    ],
)
def test_damaged_nem12(refusal, old, new, message):
    assert message in refusal(NEM12.replace(old, new, 1))


def meter_reading(number, flow, power, value):
    meter = f"UsagePoint/1/MeterReading/{number}"
    return f"""
<entry><link rel="self" href="{meter}"/><link rel="related" href="ReadingType/{number}"/>
<content><e:MeterReading/></content></entry>
<entry><link rel="self" href="ReadingType/{number}"/><content><e:ReadingType>
<e:flowDirection>{flow}</e:flowDirection><e:powerOfTenMultiplier>{power}</e:powerOfTenMultiplier>
<e:uom>72</e:uom></e:ReadingType></content></entry>
<entry><link rel="self" href="{meter}/IntervalBlock/1"/><content><e:IntervalBlock>
<e:IntervalReading><e:ReadingQuality><e:quality>8</e:quality></e:ReadingQuality>
<e:timePeriod><e:duration>900</e:duration><e:start>1704067200</e:start></e:timePeriod>
<e:value>{value}</e:value></e:IntervalReading></e:IntervalBlock></content></entry>"""


def test_green_button_blocks_follow_their_links(read):
    readings = meter_reading(1, 19, -3, 500_000) + meter_reading(10, 1, 0, 250)
    contents = read(f'<feed xmlns:e="http://naesb.org/espi">{readings}</feed>')
    drawn, fed = of_kind(contents, "import"), of_kind(contents, "export")
    assert (drawn.values[0], fed.values[0]) == pytest.approx((0.25, 0.5))
    assert (drawn.starts[0], drawn.quality[0]) == (seconds("2024-01-01T00:00Z"), 1)


def auction(prices, *, hour=0, minutes=15, curve="A03", contract="A01"):
    points = "".join(
        f"<Point><position>{position}</position><price.amount>{price}</price.amount></Point>"
        for position, price in prices.items()
    )
    return f"""<TimeSeries><in_Domain.mRID>10YNO-2--------T</in_Domain.mRID>
<contract_MarketAgreement.type>{contract}</contract_MarketAgreement.type>
<currency_Unit.name>EUR</currency_Unit.name><price_Measure_Unit.name>MWH</price_Measure_Unit.name>
<curveType>{curve}</curveType><Period><timeInterval><start>2024-01-01T0{hour}:00Z</start>
<end>2024-01-01T0{hour + 1}:00Z</end></timeInterval><resolution>PT{minutes}M</resolution>
{points}</Period></TimeSeries>"""


def a44(*auctions):
    root = "Publication_MarketDocument"
    return f"<{root}><type>A44</type>{''.join(auctions)}</{root}>"


@pytest.mark.parametrize(
    ("curve", "prices"), [("A03", [5, 5, -1, -1]), ("A01", [5, np.nan, -1, np.nan])]
)
def test_only_curve_a03_repeats_a_price_up_to_the_periods_end(read, curve, prices):
    (series,) = read(a44(auction({1: 5, 3: -1}, curve=curve))).series
    assert series.zone == "NO2"
    np.testing.assert_equal(series.values, prices)


@pytest.mark.parametrize(
    ("second", "lengths"),
    [({"hour": 1}, [5]), ({}, [1, 4]), ({"minutes": 60, "contract": "A07"}, [1, 1])],
)
def test_auctions_join_only_when_they_follow_each_other(read, second, lengths):
    contents = read(a44(auction({1: 5}, minutes=60), auction({1: 9}, **second)))
    assert [len(series.values) for series in contents.series] == lengths


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (a44(auction({5: 1})), "line 6: position 5"),
        (a44(auction({1: "NaN"})), "line 6: <price.amount> holds 'NaN'"),
        (a44(auction({1: 1}))[:-9], "line 6: not well-formed"),
        (
            "<Acknowledgement_MarketDocument><text>None</text></Acknowledgement_MarketDocument>",
            "None",
        ),
        ("<html></html>", "neither Green Button"),
        ('<!DOCTYPE a [<!ENTITY b "c">]><a>&b;</a>', "DOCTYPE"),
        ('{"data": [1,\n2', "line 2: not valid JSON"),
    ],
)
def test_damaged_documents(refusal, text, message):
    assert message in refusal(text)


def test_ide_portal_json(read):
    hours = [{"valor": "602.00"}, None, {"valor": "48.00"}]
    document = {
        "fechaPeriodo": "01-07-202400:00:00",
        "y": {"data": [hours], "unidadesConsumo": "Wh"},
    }
    (series,) = read(json.dumps(document)).series
    assert series.starts[0] == seconds("2024-06-30T22:00Z")
    np.testing.assert_allclose(series.values, [0.602, np.nan, 0.048])
