"""Prosumers' net-billing and net-metering (the OZE act, art. 4 to 4c).

`deposit.py` and `store.py` are the arithmetic, and know nothing of tariffs. `settling.py` applies them to a bill.
"""
