#pragma once

#include "tests/peers/fast_dds.h"

namespace cairn::test {

/// Subscribes to all that Cairn publishes, and prints each message as a line of JSON, with the time
/// at which it came. With `is_picky` it asks for more durability of the pose than Cairn offers.
void print_cairns_topics(FastDdsNode& node, bool is_picky);

/// On the clock of those lines.
double steady_seconds();

}  // namespace cairn::test
