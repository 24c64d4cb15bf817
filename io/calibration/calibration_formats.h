#pragma once

#include <vector>

#include "io/calibration/calibration_file.h"
#include "io/calibration/rectification.h"

// The readers behind `read_calibration`, which adds the file's name to their CalibrationErrors.
namespace cairn {

StatedCalibration read_kalibr(const CalibrationRequest& request);
StatedCalibration read_euroc_sensors(const CalibrationRequest& request);
StatedCalibration read_camera_info(const CalibrationRequest& request);
StatedCalibration read_ost(const CalibrationRequest& request);
StatedCalibration read_kitti_calibration(const CalibrationRequest& request);
StatedCalibration read_kitti_raw_calibration(const CalibrationRequest& request);
StatedCalibration read_opencv_stereo(const CalibrationRequest& request);
StatedCalibration read_zed(const CalibrationRequest& request);

/// `path` and the file that completes it, if that exists: left before right, cam0 before cam1,
/// intrinsics before extrinsics.
std::vector<std::filesystem::path> with_partner_file(const std::filesystem::path& path);

/// One file for each camera: with `left_only`, just the one that was named.
std::vector<std::filesystem::path> camera_files(const CalibrationRequest& request);

/// `rectified_calibration` with the request's mounting and baseline. If the second camera lies to
/// the left, the two are exchanged.
StatedCalibration rectified_as_requested(const std::vector<Lens>& lenses, Pose right_from_left,
                                         const CalibrationRequest& request);

class YamlMap;
/// By any of the keys that ROS, OpenCV's samples and others' scripts use.
std::optional<std::string> named_lens_model(const YamlMap& file);
/// OpenCV's fisheye calibration gives four coefficients, and its usual one may too.
void warn_if_model_is_unclear(const YamlMap& file, std::span<const double> coefficients,
                              StatedCalibration& calibration);

/// From a camera matrix, row after row.
Camera pinhole_from_matrix(std::span<const double> k, double width, double height);

/// From a rotation matrix, row after row, and a translation.
Pose pose_from_rows(std::span<const double> rotation, std::span<const double> translation);

}  // namespace cairn
