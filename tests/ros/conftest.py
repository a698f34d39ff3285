import pytest
import rclpy
from rig import Rig


@pytest.fixture(scope="session")
def ros():
    rclpy.init()
    yield
    rclpy.try_shutdown()


@pytest.fixture
def rig(ros, tmp_path):
    rig = Rig(tmp_path)
    yield rig
    rig.close()
    for process in rig.processes:
        print(process.log.read_text())
