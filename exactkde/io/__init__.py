"""Files in and out: points, regions, saved fits and exports."""
