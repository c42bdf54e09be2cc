"""The forecast service at full effort, on Apache Kafka, PostgreSQL and gRPC."""

import json
import uuid
from contextlib import closing
from pathlib import Path

import pytest

import skerry_forecast
from skerry_cli.demo.live_run import LiveRun
from skerry_cli.readers.hints import Hints
from skerry_cli.scenarios.model import Scenario
from skerry_cli.scenarios.scripting import write_script
from skerry_cli.stack.conductor import Conductor
from skerry_cli.stack.plant import running_plant
from skerry_domain.errors import DeniedError
from skerry_domain.slots import HOUR, stamp
from skerry_forecast.shelf import Shelf
from skerry_forecast.weather_desk import WEATHER
from skerry_runtime.settings import Settings
from skerry_runtime.stores.database import schema_name
from skerry_runtime.stores.postgres import PostgresStore
from skerry_runtime.stubs.forecast.v1 import forecast_pb2 as pb

MIGRATIONS = Path(skerry_forecast.__file__).with_name("migrations")


@pytest.mark.slow
def test_weather_tuning_scores_and_models_work_live(kafka_bootstrap, postgres_url, tmp_path, shell):
    script = write_script(Scenario(days=1, homes=3), Hints(), Hints())
    start, community = script.start, script.portfolio.community
    settings = Settings(
        namespace=f"test_{uuid.uuid4().hex[:8]}",
        kafka_bootstrap=kafka_bootstrap,
        database_url=postgres_url,
        cycle_seconds=900,
        stepped_clock_start=start,
        data_dir=tmp_path / "plant",
    )
    hours = range(-28 * 24, 72)
    rows = [f"{stamp(start + HOUR * hour)},{10 + hour % 7}" for hour in hours]
    (tmp_path / "weather.csv").write_text("\n".join(["start,temperature_c", *rows]))
    shape = {"trees": 33, "learning_rate": 0.1, "leaves": 9, "min_leaf_rows": 50}
    (tmp_path / "tuned.json").write_text(json.dumps({"load": shape}))

    def skerry(*words):
        done = shell.run("forecast", *words, "--data-dir", settings.data_dir, "--json")
        assert done.returncode == 0, done.stderr
        return json.loads(done.stdout)

    with running_plant(script.portfolio, settings, None, print, script.homes) as plant:
        (live := LiveRun(plant, script)).load()
        assert skerry("weather", "weather.csv", "--lead", 48)["hours"] == len(hours)
        skerry("adopt", "tuned.json")
        Conductor(plant).settle()
        for slot in range(9 * 4 + 1):
            live.step(start + HOUR * slot / 4)
        viewer = plant.client("viewer")
        forecast = viewer.call(pb.GetForecastRequest(community=community), pb.GetForecastResponse)
        assert forecast.pools and "weather" not in str(forecast.notes)
        standing = skerry("scores")
        scored = {(score["quantity"], score["level"]) for score in standing["scores"]}
        assert {("load", "site"), ("load", "pool")} <= scored
        assert plant.metric("forecast", "skerry_forecast_score") > 0
        assert Conductor(plant).dead_letters() == 0
        with pytest.raises(DeniedError):
            viewer.call(pb.SubmitWeatherRequest(community=community), pb.SubmitWeatherResponse)

    store = PostgresStore(postgres_url, schema_name(settings.namespace, "forecast"), MIGRATIONS)
    with closing(store), store.transaction():
        [stored] = Shelf(store, settings, community).versions(("load", "site"))
        assert stored.loss == standing["models"][0]["loss"]
        assert stored.model.hyperparameters.trees == 33 and "temperature" in stored.model.features
        assert len(store.select(WEATHER, community, start, start + 24 * HOUR)) == 24
