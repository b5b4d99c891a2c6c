"""A real Dask scheduler and real workers, each a process that may talk to this machine alone."""

import asyncio
import logging
import multiprocessing
import os
import sys
import time
from contextlib import contextmanager

from .processes import PROMPTLY, finishing_within

HOST = "127.0.0.1"
# Left to its defaults, Dask would find its address by opening a socket towards a public host.
LOCAL = {"host": HOST, "protocol": "tcp", "dashboard": False, "dashboard_address": f"{HOST}:0"}
#: For a program's first lines.
GUARD = f"import sys; sys.path.append({os.path.dirname(os.path.dirname(__file__))!r}); " + (
    "import support.cluster; support.cluster.stay_local()\n"
)
# Dask takes a second to import, which a fork spares each process.
CONTEXT = multiprocessing.get_context("forkserver")
CONTEXT.set_forkserver_preload(["distributed", "pytest"])


def stay_local():
    """From now on the process ends before it addresses any other host."""

    def check(event, arguments):
        if event in ("socket.connect", "socket.sendto", "socket.bind"):
            address = arguments[1]
            if isinstance(address, tuple) and address[0] not in (HOST, "::1"):
                print(f"{event} {address}", file=sys.stderr, flush=True)
                os._exit(99)

    sys.addaudithook(check)


def soon(condition):
    with finishing_within(PROMPTLY):
        for _ in range(100):
            if condition():
                return True
            time.sleep(PROMPTLY / 100)
    return False


def _serve(pipe, scheduler, threads):
    stay_local()
    from distributed import Scheduler, Worker

    logging.disable()

    async def serve():
        if scheduler is None:
            node = Scheduler(port=0, **LOCAL)
        else:
            node = Worker(scheduler, nthreads=threads, memory_limit=0, **LOCAL)
        async with node:
            pipe.send(node.address)
            # The other end closes when the tests end, however they do.
            await asyncio.to_thread(pipe.poll, None)
            os._exit(0)

    asyncio.run(serve())


class Cluster:
    def __init__(self):
        from distributed import Client

        self._nodes = {}
        self.address = self._start(None, 0)
        self.client = Client(self.address, set_as_default=False)

    @property
    def workers(self):
        return [address for address in self._nodes if address != self.address]

    def add(self, threads=1):
        return self._start(self.address, threads)

    def kill(self, address):
        process, pipe = self._nodes.pop(address)
        process.kill()
        process.join()
        pipe.close()

    def pid(self, address):
        return self._nodes[address][0].pid

    def resize(self, count):
        """To so many workers of one thread, which the scheduler knows of."""
        threads = self.client.nthreads()
        for address in self.workers:
            if threads.get(address) != 1 or len(self.workers) > count:
                self.kill(address)
        while len(self.workers) < count:
            self.add()
        while self.client.nthreads().keys() != set(self.workers):
            time.sleep(0.01)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.client.close(timeout=2)
        for address in list(self._nodes):
            self.kill(address)

    def _start(self, *arguments):
        pipe, far_end = CONTEXT.Pipe()
        process = CONTEXT.Process(target=_serve, args=(far_end, *arguments), daemon=True)
        with far_end:
            process.start()
        assert pipe.poll(60)
        self._nodes[address := pipe.recv()] = process, pipe
        return address


@contextmanager
def local_cluster(workers, threads=1, **settings):
    """A client of a `LocalCluster`, whose workers are named by their numbers."""
    from distributed import Client, LocalCluster

    with (
        LocalCluster(
            n_workers=workers,
            threads_per_worker=threads,
            host=HOST,
            dashboard_address=None,
            worker_dashboard_address=f"{HOST}:0",
            scheduler_kwargs={"dashboard_address": f"{HOST}:0"},
            silence_logs=logging.CRITICAL,
            **{"memory_limit": 0, "preload": [GUARD], **settings},
        ) as cluster,
        Client(cluster, set_as_default=False) as client,
    ):
        yield client
