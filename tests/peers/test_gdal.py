"""GDAL opens each of the map's formats, with the right extent, values and coordinate system."""

import json

import pytest


def plane(x_m, y_m):
    return 20 + 0.01 * (x_m - 2_500_000) + 0.03 * (y_m - 5_630_000)


@pytest.fixture(scope="module", autouse=True)
def maps(shell, folder):
    places = [(2_500_000 + x, 5_630_000 + y) for x in range(0, 1001, 250) for y in range(0, 501, 250)][:-1]
    rows = "".join(f"S{i},{x},{y},{plane(x, y)}\n" for i, (x, y) in enumerate(places))
    (folder / "sites.csv").write_text("station,x_m,y_m,thickness_m\n" + rows)
    saved = "--save grid=map.asc --save points=points.geojson --save contours=contours.geojson"
    shell(f"sitemap sites.csv --crs EPSG:31466 --cell 50 --levels 30 -o map.tif {saved}")


@pytest.mark.parametrize("name", ["map.tif", "map.asc"])
def test_a_grid(shell, name):
    info = json.loads(shell(f"gdalinfo -json {name}"))
    corners = info["cornerCoordinates"]
    assert (corners["lowerLeft"], corners["upperRight"]) == ([2_499_975, 5_629_975], [2_501_025, 5_630_525])
    assert "Gauss-Kruger zone 2" in info["coordinateSystem"]["wkt"]
    value = float(shell(f"gdallocationinfo -valonly -geoloc {name} 2500300 5630100"))
    assert value == pytest.approx(plane(2_500_300, 5_630_100), rel=1e-6)
    outside = float(shell(f"gdallocationinfo -valonly -geoloc {name} 2501000 5630500"))
    assert outside == info["bands"][0]["noDataValue"]


def test_points_and_contours(shell):
    summary = shell("ogrinfo -so -al points.geojson").decode()
    assert "Feature Count: 14" in summary and "Gauss-Kruger zone 2" in summary
    assert "(2500000.000000, 5630000.000000) - (2501000.000000, 5630500.000000)" in summary
    (line,) = json.loads(shell("ogr2ogr -f GeoJSON /vsistdout/ contours.geojson"))["features"]
    assert line["properties"]["level"] == 30
    assert [plane(*point) for point in line["geometry"]["coordinates"]] == pytest.approx(
        [30] * len(line["geometry"]["coordinates"])
    )


def test_degrees_are_projected_as_gdal_does(shell, table, folder):
    (folder / "degrees.csv").write_text(
        "station,lat,lon,f0_hz\nA,25.0,121.5,1\nB,25.1,121.5,2\nC,25.0,121.6,3\n"
    )
    ours = table("sitemap degrees.csv --emit points").to_pylist()[1]
    theirs = shell(f"echo 121.5 25.1 | gdaltransform -s_srs EPSG:4326 -t_srs {ours['crs']}").split()
    assert [ours["x_m"], ours["y_m"]] == pytest.approx([float(word) for word in theirs[:2]], abs=0.001)
