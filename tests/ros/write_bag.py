"""Usage: write_bag.py RECORDS FILE.mcap COMPRESSION. Writes what amcl_robot.py recorded as rosbag2 would."""

import pickle
import sys
from pathlib import Path

from mcap.writer import CompressionType, Writer

with open(sys.argv[2], "wb") as file:
    writer, channels = Writer(file, chunk_size=1 << 16, compression=CompressionType[sys.argv[3]]), {}
    writer.start(profile="ros2")
    for seconds, topic, kind, data in pickle.loads(Path(sys.argv[1]).read_bytes()):
        if topic not in channels:
            channels[topic] = writer.register_channel(topic, "cdr", writer.register_schema(kind, "ros2msg", b""))
        time = round(seconds * 1e9)
        writer.add_message(channels[topic], log_time=time, data=data, publish_time=time)
    writer.finish()
