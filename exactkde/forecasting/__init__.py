"""From a seismic catalogue to rates, forecasts and their scores."""
