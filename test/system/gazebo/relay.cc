// The Gazebo half of relay.py: gz-transport has no Python bindings in conda-forge.
//
// Arguments: a TOPIC and its TYPE, for each topic.
// In:   TOPIC SPEED TURN_RATE
// Out:  TOPIC SEC NSEC, and then for
//         Odometry:   FRAME CHILD_FRAME X Y Z QX QY QZ QW SPEED TURN_RATE
//         LaserScan:  FRAME ANGLE_MIN ANGLE_MAX ANGLE_STEP RANGE_MIN RANGE_MAX RANGE...

#include <gz/msgs/clock.pb.h>
#include <gz/msgs/laserscan.pb.h>
#include <gz/msgs/odometry.pb.h>
#include <gz/msgs/twist.pb.h>

#include <gz/transport/Node.hh>
#include <iostream>
#include <map>
#include <mutex>

namespace msgs = gz::msgs;

template <class... Words>
void Write(const Words &...words) {
  ((std::cout << words << ' '), ...);
}

void Describe(const msgs::Clock &clock) { Write(clock.sim().sec(), clock.sim().nsec()); }

void Describe(const msgs::Odometry &odometry) {
  Write(odometry.header().stamp().sec(), odometry.header().stamp().nsec());
  for (const auto *key : {"frame_id", "child_frame_id"})
    for (const auto &pair : odometry.header().data())
      if (pair.key() == key) Write(pair.value(0));
  const auto &at = odometry.pose().position();
  const auto &q = odometry.pose().orientation();
  Write(at.x(), at.y(), at.z(), q.x(), q.y(), q.z(), q.w());
  Write(odometry.twist().linear().x(), odometry.twist().angular().z());
}

void Describe(const msgs::LaserScan &scan) {
  Write(scan.header().stamp().sec(), scan.header().stamp().nsec(), scan.frame());
  Write(scan.angle_min(), scan.angle_max(), scan.angle_step(), scan.range_min(), scan.range_max());
  for (const double range : scan.ranges()) Write(range);
}

template <class Message>
void Forward(gz::transport::Node &node, const std::string &topic, std::mutex &output) {
  std::function<void(const Message &)> print = [topic, &output](const Message &message) {
    std::lock_guard lock(output);
    Write(topic);
    Describe(message);
    std::cout << std::endl;
  };
  node.Subscribe(topic, print);
}

int main(int count, char **arguments) {
  std::mutex output;
  gz::transport::Node node;
  std::map<std::string, gz::transport::Node::Publisher> drives;
  std::cin.tie(nullptr);  // or a read would flush the output without its lock
  std::cout.precision(12);
  for (int index = 1; index + 1 < count; index += 2) {
    const std::string topic = arguments[index], type = arguments[index + 1];
    if (type == "gz.msgs.Twist") drives[topic] = node.Advertise<msgs::Twist>(topic);
    else if (type == "gz.msgs.Clock") Forward<msgs::Clock>(node, topic, output);
    else if (type == "gz.msgs.Odometry") Forward<msgs::Odometry>(node, topic, output);
    else if (type == "gz.msgs.LaserScan") Forward<msgs::LaserScan>(node, topic, output);
    else return std::cerr << "cannot carry " << type << std::endl, 1;
  }
  std::string topic;
  for (double speed, turnRate; std::cin >> topic >> speed >> turnRate;) {
    msgs::Twist twist;
    twist.mutable_linear()->set_x(speed);
    twist.mutable_angular()->set_z(turnRate);
    drives.at(topic).Publish(twist);
  }
}
