#pragma once

#include "nodes/io/image_codec.h"
#include "nodes/simulation/conditions.h"
#include "nodes/simulation/random.h"
#include "nodes/simulation/texture.h"
#include "nodes/simulation/view.h"

namespace cairn::sim {

/// One ray per pixel with a filtered texture, and four more where two surfaces meet.
GreyImage render_view(const View& view, const Texture& texture, const Light& light, Random noise);

}  // namespace cairn::sim
