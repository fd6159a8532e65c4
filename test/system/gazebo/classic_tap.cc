// Test-only world plugin: puts Gazebo's state on stdout, and takes orders from stdin.
//
// Out, once a period:  state TIME {NAME X Y YAW LEFT_WHEEL_ANGLE RIGHT_WHEEL_ANGLE}...
// In:                  drive NAME SPEED TURN_RATE | pause | resume | reset

#include <gazebo/common/Events.hh>
#include <gazebo/common/Plugin.hh>
#include <gazebo/physics/Joint.hh>
#include <gazebo/physics/Model.hh>
#include <gazebo/physics/PhysicsEngine.hh>
#include <gazebo/physics/World.hh>
#include <gazebo/transport/Node.hh>

#include <iostream>
#include <map>
#include <sstream>
#include <thread>

using namespace gazebo;

class Tap : public WorldPlugin {
 public:
  void Load(physics::WorldPtr loaded, sdf::ElementPtr settings) override {
    world = loaded;
    stepsAPeriod = std::round(settings->Get<double>("period") / world->Physics()->GetMaxStepSize());
    node = transport::NodePtr(new transport::Node());
    node->Init(world->Name());
    control = node->Advertise<msgs::WorldControl>("~/world_control");
    for (const auto &model : world->Models())
      if (!model->IsStatic())
        drives[model->GetName()] = node->Advertise<msgs::Pose>("~/" + model->GetName() + "/vel_cmd");
    onStep = event::Events::ConnectWorldUpdateEnd([this] { Report(); });
    std::thread([this] { Obey(); }).detach();
  }

 private:
  void Report() {
    if (world->Iterations() % stepsAPeriod) return;
    std::ostringstream line;
    line.precision(12);
    line << "state " << world->SimTime().Double();
    for (const auto &drive : drives) {
      const auto model = world->ModelByName(drive.first);
      const auto pose = model->WorldPose();
      line << ' ' << drive.first << ' ' << pose.Pos().X() << ' ' << pose.Pos().Y() << ' '
           << pose.Rot().Yaw() << ' ' << model->GetJoint("left_wheel_joint")->Position() << ' '
           << model->GetJoint("right_wheel_joint")->Position();
    }
    std::cout << line.str() << std::endl;
  }

  void Obey() {
    std::string verb, name;
    double speed, turnRate;
    while (std::cin >> verb) {
      if (verb == "drive" && std::cin >> name >> speed >> turnRate) {
        // The stock drive plugin turns clockwise for a positive yaw.
        drives.at(name)->Publish(msgs::Convert(ignition::math::Pose3d(speed, 0, 0, 0, 0, -turnRate)));
        continue;
      }
      msgs::WorldControl message;
      if (verb == "reset") message.mutable_reset()->set_all(true);
      else message.set_pause(verb == "pause");
      control->Publish(message);
    }
  }

  physics::WorldPtr world;
  unsigned stepsAPeriod;
  transport::NodePtr node;
  transport::PublisherPtr control;
  std::map<std::string, transport::PublisherPtr> drives;
  event::ConnectionPtr onStep;
};

GZ_REGISTER_WORLD_PLUGIN(Tap)
