cam0:
  intrinsics: [500, 500, 320, 240]
  resolution: [640, 480]
  distortion_model: radtan
  distortion_coeffs: [-0.2, 0.05, 0, 0]
cam1:
  T_cn_cnm1: [[1, 0, 0, -0.12], [0, 1, 0, 0], [0, 0, 1, 0], [0, 0, 0, 1]]
  intrinsics: [500, 500, 320, 240]
  resolution: [640, 480]
  distortion_model: equidistant
  distortion_coeffs: [0.01, 0, 0, 0]
