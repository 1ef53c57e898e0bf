#include "run/progress_meter.hpp"

#include <algorithm>
#include <sstream>

#include "support.hpp"

namespace ejecta::test {
namespace {

/// A steady run of 50 seconds, up to `steps` of its 1000.
std::string shown(int columns, int steps) {
    std::ostringstream out;
    run::ProgressMeter meter(out, columns);
    for (int step = 1; step <= steps; ++step)
        meter.update(step / 20.0, step / 1000.0, {step, 1, 1, 1}, 0);
    return out.str();
}

TEST(ProgressMeter, ALogGetsAPlainLineForEachTenth) {
    const std::string log = shown(0, 1000);
    EXPECT_EQ(std::count(log.begin(), log.end(), '\n'), 10);
    EXPECT_EQ(log.find_first_of("\r\033"), std::string::npos);
    EXPECT_MENTIONS(log, " 20%  40.0 s left  step 200 ");
}

TEST(ProgressMeter, ATerminalGetsOneLineThatFits) {
    const std::string screen = shown(40, 505);
    EXPECT_EQ(screen.find('\n'), std::string::npos);
    const std::string last = screen.substr(screen.rfind('['));
    EXPECT_LT(last.size(), 40);
    EXPECT_MENTIONS(last, "[####    ]  50%");
}

TEST(ProgressMeter, DurationsReadNaturally) {
    EXPECT_EQ(run::duration_text(4.24), "4.2 s");
    EXPECT_EQ(run::duration_text(119.7), "2 min 00 s");
    EXPECT_EQ(run::duration_text(7500), "2 h 05 min");
}

}  // namespace
}  // namespace ejecta::test
