from taryfikator.common.data_directory import prepare, stored_secret
from taryfikator.config.settings.base import *  # noqa: F403
from taryfikator.config.settings.base import BROKER_DIR, DATA_DIR, env

prepare(DATA_DIR, BROKER_DIR)
SECRET_KEY = env.str("SECRET_KEY", "") or stored_secret(DATA_DIR / "secret_key")
