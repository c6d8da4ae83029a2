"""A real Slurm of one node: bound to loopback, with its own munge key and socket, in a temporary directory."""

import getpass
import os
import shutil
import socket
import subprocess
import tempfile
import time
from contextlib import ExitStack, contextmanager
from pathlib import Path

import pytest

_PATH = f"{os.environ['PATH']}:/usr/sbin"
_PROGRAMS = ("munged", "slurmctld", "slurmd", "sbatch", "squeue", "scancel", "sinfo", "scontrol")
_CONFIGURATION = """ClusterName=test
SlurmctldHost={host}(127.0.0.1)
SlurmctldPort={ports[0]}
SlurmdPort={ports[1]}
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser={user}
SlurmdUser={user}
AuthType=auth/munge
AuthInfo=socket={home}/munge.socket
StateSaveLocation={home}/state
SlurmdSpoolDir={home}/spool
SlurmctldPidFile={home}/slurmctld.pid
SlurmdPidFile={home}/slurmd.pid
MailProg=/bin/true
MpiDefault=none
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
JobAcctGatherType=jobacct_gather/none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU_Memory
DefMemPerCPU=100
SchedulerParameters=batch_sched_delay=0,sched_min_interval=0,sched_interval=1
SlurmdParameters=config_overrides
ReturnToService=2
KillWait=2
NodeName=node NodeHostname={host} NodeAddr=127.0.0.1 CPUs=4 RealMemory=8000
PartitionName=main Nodes=node Default=YES State=UP
"""


def wait_until(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "timed out"
        time.sleep(0.1)


def output_of(*command):
    return subprocess.run(command, capture_output=True, text=True).stdout.strip()


def _free_ports():
    with socket.create_server(("127.0.0.1", 0)) as one, socket.create_server(("127.0.0.1", 0)) as other:
        return one.getsockname()[1], other.getsockname()[1]


def _loopback_host():
    """Slurm binds to the address of the host's name, so that must be a loopback one."""
    name = socket.gethostname()
    lines = [line.partition("#")[0].split() for line in Path("/etc/hosts").read_text().splitlines()]
    if [line[0] for line in lines if name in line[1:] and ":" not in line[0]][:1] != ["127.0.0.1"]:
        pytest.skip(
            f"/etc/hosts does not give {name} the address 127.0.0.1, so Slurm would not keep to loopback"
        )
    return name.partition(".")[0]


@contextmanager
def _daemon(home, name, *arguments):
    with open(home / f"{name}.log", "w") as log:
        command = [shutil.which(name, path=_PATH), *arguments]
        process = subprocess.Popen(command, cwd=home, stdin=subprocess.DEVNULL, stdout=log, stderr=log)
    try:
        yield
    except AssertionError as error:
        error.add_note(f"{name}: {(home / f'{name}.log').read_text()[-2000:]}")
        raise
    finally:
        process.terminate()
        try:
            process.wait(15)
        except subprocess.TimeoutExpired:
            process.kill()
            process.wait()


@contextmanager
def slurm_node():
    """Sets SLURM_CONF while the node is up, and gives the ports of its two daemons."""
    if missing := [name for name in _PROGRAMS if not shutil.which(name, path=_PATH)]:
        pytest.skip(f"{missing[0]} is missing: install slurmctld, slurmd, slurm-client and munge")
    host, ports = _loopback_host(), _free_ports()
    with ExitStack() as stack:
        # Not under pytest's directory: a socket's path must be short, and munge wants it open to all.
        home = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="slurm-")))
        home.chmod(0o755)
        (home / "state").mkdir()
        (home / "spool").mkdir()
        (home / "munge.key").touch(0o600)
        (home / "munge.key").write_bytes(os.urandom(128))
        settings = _CONFIGURATION.format(host=host, ports=ports, user=getpass.getuser(), home=home)
        (home / "slurm.conf").write_text(settings)
        patch = stack.enter_context(pytest.MonkeyPatch.context())
        for name in [name for name in os.environ if name.startswith(("SLURM_", "SBATCH_", "SCANCEL_"))]:
            patch.delenv(name)
        patch.setenv("SLURM_CONF", str(home / "slurm.conf"))
        files = [f"--{kind}-file={home}/munge.{kind}" for kind in ("key", "pid", "seed")]
        stack.enter_context(_daemon(home, "munged", "--foreground", f"--socket={home}/munge.socket", *files))
        wait_until((home / "munge.socket").exists)
        stack.enter_context(_daemon(home, "slurmctld", "-D"))
        stack.enter_context(_daemon(home, "slurmd", "-D", "-N", "node"))
        wait_until(lambda: output_of("sinfo", "--noheader", "--format=%T") == "idle")
        try:
            yield ports
        finally:
            output_of("scancel", "--partition=main")
            wait_until(lambda: not output_of("squeue", "--noheader"))
