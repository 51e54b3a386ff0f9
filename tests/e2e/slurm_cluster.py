"""A real one-node SLURM, private to the tests: its own munge, configuration and loopback ports."""

import getpass
import ipaddress
import os
import shutil
import socket
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

import psutil

SEARCH_PATH = os.environ["PATH"] + ":/usr/sbin"
CPUS = 8  # promised whatever the machine has, so that several jobs run at once
LARGEST_ARRAY = 11

CONFIGURATION = """
ClusterName=test
SlurmctldHost={host}(127.0.0.1)
SlurmctldPort={controller_port}
SlurmdPort={node_port}
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser={user}
SlurmdUser={user}
AuthType=auth/munge
# A requeued job waits until its old credential has expired.
AuthInfo=socket={folder}/munge.socket,cred_expire=5
StateSaveLocation={folder}/state
SlurmdSpoolDir={folder}/spool
SlurmctldPidFile={folder}/slurmctld.pid
SlurmdPidFile={folder}/slurmd.pid
TmpFS={folder}
MailProg=/bin/true
MpiDefault=none
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=sched_interval=1,batch_sched_delay=0,bf_interval=1
SlurmdParameters=config_overrides
MaxArraySize={largest_array}
KillWait=10
ReturnToService=2
NodeName=node NodeHostname={host} NodeAddr=127.0.0.1 CPUs={cpus}
PartitionName=main Nodes=node Default=YES State=UP
PartitionName=closed Nodes=node State=DOWN
"""


def why_unavailable() -> str:
    """Empty if the cluster can run here."""
    for program in ("munged", "slurmctld", "slurmd", "sbatch"):
        if shutil.which(program, path=SEARCH_PATH) is None:
            return f"{program} is not installed"
    try:
        address = ipaddress.ip_address(socket.gethostbyname(socket.gethostname()))
    except OSError:
        return "the host name has no address"
    # SLURM listens either on every address or on that of the host name.
    return "" if address == ipaddress.ip_address("127.0.0.1") else "the host name is not 127.0.0.1"


def wait_until(condition: Callable[[], object], what: str, seconds: float = 180) -> None:
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(0.1)


def free_ports(count: int) -> list[int]:
    with ExitStack() as stack:
        servers = [stack.enter_context(socket.create_server(("127.0.0.1", 0))) for _ in range(count)]
        return [server.getsockname()[1] for server in servers]


class Cluster:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.daemons: list[subprocess.Popen[bytes]] = []
        # Inside a real allocation, the inherited variables would point at the wrong cluster.
        self.env = {name: value for name, value in os.environ.items()
                    if not name.startswith(("SLURM", "SBATCH_", "SQUEUE_", "SRUN_", "SEISDECON_SITE"))}
        self.env.update(SLURM_CONF=str(folder / "slurm.conf"), PATH=SEARCH_PATH,
                        OMPI_MCA_mpi_yield_when_idle="1", OMPI_MCA_hwloc_base_binding_policy="none",
                        OMPI_MCA_pml="ob1", OMPI_MCA_btl="self,vader")

    def call(self, *words: object, cwd: Path | None = None, status: int | None = 0,
             **variables: str) -> subprocess.CompletedProcess[str]:
        result = subprocess.run([*map(str, words)], env={**self.env, **variables}, cwd=cwd, text=True,
                                capture_output=True, stdin=subprocess.DEVNULL, timeout=300)
        assert status in (None, result.returncode), f"{words}: {result}"
        return result

    def queue(self) -> list[str]:
        """The state of each job or array task that has not ended."""
        return self.call("squeue", "--noheader", "--all", "--array", "--format=%T").stdout.split()

    def job_field(self, job: str, name: str) -> str:
        return self.call("scontrol", "show", "job", job).stdout.split(f" {name}=")[1].split()[0]

    def listening_addresses(self) -> set[str]:
        return {connection.laddr.ip for daemon in self.daemons
                for connection in psutil.Process(daemon.pid).connections() if connection.status == "LISTEN"}

    def start(self) -> None:
        folder = self.folder
        controller_port, node_port = free_ports(2)
        (folder / "slurm.conf").write_text(CONFIGURATION.format(
            host=socket.gethostname().split(".")[0], user=getpass.getuser(), folder=folder, cpus=CPUS,
            controller_port=controller_port, node_port=node_port, largest_array=LARGEST_ARRAY))
        (folder / "munge.key").touch(0o600)
        (folder / "munge.key").write_bytes(os.urandom(128))
        for name in ("state", "spool"):
            (folder / name).mkdir()
        self.start_daemon("munged", "--foreground", f"--socket={folder}/munge.socket",
                          f"--key-file={folder}/munge.key", f"--pid-file={folder}/munge.pid",
                          f"--seed-file={folder}/munge.seed")
        self.wait_for_daemons((folder / "munge.socket").exists)
        self.start_daemon("slurmctld", "-D")
        self.start_daemon("slurmd", "-D", "-N", "node")
        self.wait_for_daemons(lambda: self.call("sinfo", "-h", "-o", "%t", status=None).stdout == "idle\n")

    def start_daemon(self, name: str, *options: str) -> None:
        with open(self.folder / f"{name}.log", "wb") as log:
            self.daemons.append(subprocess.Popen([name, *options], env=self.env, cwd=self.folder,
                                                 stdin=subprocess.DEVNULL, stdout=log, stderr=log))

    def wait_for_daemons(self, ready: Callable[[], bool]) -> None:
        def alive_and_ready() -> bool:
            assert all(daemon.poll() is None for daemon in self.daemons), self.logs()
            return ready()
        wait_until(alive_and_ready, "SLURM to start", 60)

    def logs(self) -> str:
        return "\n".join(log.read_text(errors="replace")[-2000:] for log in self.folder.glob("*.log"))

    def cancel_jobs(self) -> None:
        self.call("scancel", f"--user={getpass.getuser()}")
        wait_until(lambda: not self.queue(), "cancelled jobs to end", 60)

    def stop(self) -> None:
        for daemon in reversed(self.daemons):
            daemon.terminate()
            try:
                daemon.wait(10)
            except subprocess.TimeoutExpired:
                daemon.kill()
                daemon.wait()


@contextmanager
def running_cluster() -> Iterator[Cluster]:
    # Directly under /tmp: socket paths must be short, and munge wants every folder above them readable.
    with tempfile.TemporaryDirectory(prefix="slurm-", dir="/tmp") as folder, ExitStack() as stack:
        os.chmod(folder, 0o755)
        cluster = Cluster(Path(folder))
        stack.callback(cluster.stop)
        cluster.start()
        stack.callback(cluster.cancel_jobs)
        yield cluster
