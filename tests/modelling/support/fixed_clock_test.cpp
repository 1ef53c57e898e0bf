#include "modelling/support/fixed_clock.hpp"

#include "support.hpp"

namespace ejecta::test {
namespace {

void run_to(FixedClock& clock, double stop, std::int64_t most_steps) {
    while (clock.progress().time < stop) {
        const FixedClock::Stretch stretch = clock.plan(stop, most_steps);
        clock.pass(stretch, stretch.steps, 1);
    }
}

TEST(FixedClock, AStopOnAWholeStepShortensNone) {
    for (const std::int64_t most_steps : {1, 7, 1000}) {
        FixedClock clock(0.1);
        for (int stop = 1; stop <= 100; ++stop) {
            run_to(clock, 0.3 * stop, most_steps);
            EXPECT_EQ(clock.progress().step, 3 * stop);
            EXPECT_EQ(clock.progress().time, 0.3 * stop);
            EXPECT_EQ(clock.progress().dt, 0.1);
        }
    }
}

TEST(FixedClock, AStopBetweenStepsShortensOne) {
    FixedClock clock(0.25);
    run_to(clock, 0.625, 100);
    EXPECT_EQ(clock.progress().step, 3);
    EXPECT_EQ(clock.progress().dt, 0.125);
    run_to(clock, 1.125, 100);
    EXPECT_EQ(clock.progress().step, 5);
}

TEST(FixedClock, CountsPastFourBillionSteps) {
    FixedClock clock(0.1);
    run_to(clock, 1e9, std::int64_t{1} << 30);
    EXPECT_EQ(clock.progress().step, 10'000'000'000);
    EXPECT_EQ(clock.progress().dt, 0.1);
}

}  // namespace
}  // namespace ejecta::test
