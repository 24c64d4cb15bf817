<?xml version="1.0"?>
<opencv_storage>
<image_width>640</image_width><image_height>480</image_height>
<fisheye_model>1</fisheye_model>
<camera_matrix type_id="opencv-matrix"><data>400 0 320 0 400 240 0 0 1</data></camera_matrix>
<distortion_coefficients><data>0.01 0 0 0</data></distortion_coefficients>
</opencv_storage>
