// Stands where ros_gz_bridge would, for Gazebo Classic.
// Reads "v w" lines. Prints "pose T X Y YAW" for the model "robot", and "contact A B" for each touching pair.
#include <cstdio>
#include <gazebo/gazebo_client.hh>
#include <gazebo/msgs/msgs.hh>
#include <gazebo/transport/transport.hh>
#include <set>

static void on_poses(ConstPosesStampedPtr &message) {
  for (const auto &pose : message->pose()) {
    if (pose.name() != "robot") continue;
    const auto place = gazebo::msgs::ConvertIgn(pose);
    std::printf("pose %.3f %f %f %f\n", message->time().sec() + message->time().nsec() * 1e-9,
                place.Pos().X(), place.Pos().Y(), place.Rot().Yaw());
    std::fflush(stdout);
  }
}

static void on_contacts(ConstContactsPtr &message) {
  static std::set<std::string> told;
  for (const auto &contact : message->contact()) {
    const auto pair = contact.collision1() + " " + contact.collision2();
    if (told.insert(pair).second) std::printf("contact %s\n", pair.c_str());
  }
}

int main(int argc, char **argv) {
  gazebo::client::setup(argc, argv);
  gazebo::transport::NodePtr node(new gazebo::transport::Node());
  node->Init();
  auto commands = node->Advertise<gazebo::msgs::Pose>("~/robot/vel_cmd");
  commands->WaitForConnection();
  auto poses = node->Subscribe("~/pose/info", on_poses);
  auto contacts = node->Subscribe("~/physics/contacts", on_contacts);
  // The stock DiffDrivePlugin turns clockwise for a positive yaw, hence -w.
  for (double v, w; std::scanf("%lf %lf", &v, &w) == 2;)
    commands->Publish(gazebo::msgs::Convert(ignition::math::Pose3d(v, 0, 0, 0, 0, -w)), true);
  gazebo::client::shutdown();
}
