from taryfikator.common.features import load_features

load_features("taryfikator.complaints", "models")
