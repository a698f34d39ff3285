// Stands where ros_gz_bridge would, for Gazebo Harmonic. A line is "TOPIC TYPE JSON".
// It prints the messages of the topics that are its arguments, and publishes the lines that it reads.
#include <google/protobuf/util/json_util.h>

#include <gz/msgs/Factory.hh>
#include <gz/transport/Node.hh>
#include <iostream>
#include <map>
#include <mutex>

static void print(const google::protobuf::Message &message, const gz::transport::MessageInfo &info) {
  static std::mutex output;
  std::string json;
  if (!google::protobuf::util::MessageToJsonString(message, &json).ok()) std::abort();
  const std::lock_guard lock(output);
  std::cout << info.Topic() << ' ' << info.Type() << ' ' << json << std::endl;
}

int main(int argc, char **argv) {
  std::cin.tie(nullptr);
  gz::transport::Node node;
  for (int i = 1; i < argc; ++i)
    if (!node.Subscribe(argv[i], print)) return 1;
  std::map<std::string, gz::transport::Node::Publisher> publishers;
  for (std::string topic, type, json; std::getline(std::cin >> topic >> type, json);) {
    const auto message = gz::msgs::Factory::New(type);
    if (!message || !google::protobuf::util::JsonStringToMessage(json, message.get()).ok()) return 1;
    if (!publishers.count(topic)) publishers[topic] = node.Advertise(topic, type);
    if (!publishers[topic].Publish(*message)) return 1;
  }
}
