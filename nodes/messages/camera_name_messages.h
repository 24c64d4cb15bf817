#pragma once

#include <vector>
#include "io/bags/camera_names.h"
#include "schemas/images.pb.h"

namespace cairn {

inline void write_camera_names(const std::vector<bags::CameraName>& names, msg::FrameInfo& info) {
  for (const bags::CameraName& name : names) {
    msg::CameraName& added = *info.add_cameras();
    added.set_topic(name.topic);
    added.set_frame(name.frame);
  }
}

inline std::vector<bags::CameraName> camera_names_of(const msg::FrameInfo& info) {
  std::vector<bags::CameraName> names;
  for (const msg::CameraName& name : info.cameras()) names.push_back({name.topic(), name.frame()});
  return names;
}

}  // namespace cairn
