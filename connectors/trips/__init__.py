"""Logs of driving: trips, GPS traces and delivery visits."""
