"""Differential-drive robots with bodies, lidars and a faulty network, run by the controller."""
