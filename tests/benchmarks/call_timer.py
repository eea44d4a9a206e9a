"""Run in the folder of any version of xlmort: times the calls that it is sent, and sends back their results."""

import pickle
import sys
import time

from xlmort.functions.host_call import host_call
from xlmort.functions.machinery.cache import clear_caches

while request := pickle.load(sys.stdin.buffer):
    earlier, calls, runs = request
    times = []
    for _ in range(runs):
        clear_caches()
        for call in earlier:
            host_call(*call)
        start = time.perf_counter()
        results = [host_call(*call) for call in calls]
        times.append(time.perf_counter() - start)
    pickle.dump((min(times), results), sys.stdout.buffer)
    sys.stdout.flush()
