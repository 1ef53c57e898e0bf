// One test body for both devices. A suite derives from OnDevice and is instantiated with
// ON_BOTH_DEVICES; the CUDA half skips visibly when there is no GPU.
#pragma once

#include <gtest/gtest.h>

#include <functional>
#include <initializer_list>
#include <string>
#include <utility>
#include <vector>

#include "ejecta/simulation.hpp"
#include "verify/small_cases/difference.hpp"
#include "verify/small_cases/models.hpp"
#include "verify/small_cases/pic.hpp"

namespace ejecta::test {

using namespace small_cases;

class OnDevice : public testing::TestWithParam<std::string> {
protected:
    void SetUp() override;

    [[nodiscard]] static Simulation start(const Configuration& configuration);
    [[nodiscard]] static Simulation finish(const Configuration& configuration);
    /// Over three steps, to a ten-thousandth of each record's largest value.
    static void expect_mixed_close_to_double(const NamedValues<Configuration>& cases);
};

#define ON_BOTH_DEVICES(Suite)                                        \
    INSTANTIATE_TEST_SUITE_P(, Suite, testing::Values("cpu", "cuda"), \
                             [](const auto& device) { return device.param; })

/// One of the files in configs/.
[[nodiscard]] Configuration example(const std::string& name, const Settings& settings = {});

/// An empty folder that is removed afterwards.
class Scratch {
public:
    Scratch();
    Scratch(const Scratch&) = delete;
    Scratch& operator=(const Scratch&) = delete;
    ~Scratch();

    [[nodiscard]] std::filesystem::path operator/(const std::string& name) const {
        return path_ / name;
    }
    std::filesystem::path write(const std::string& name,
                                std::string_view bytes) const;  // NOLINT(modernize-use-nodiscard)

private:
    std::filesystem::path path_;
};

[[nodiscard]] std::string bytes_of_file(const std::filesystem::path& path);

/// The message of the exception that `action` throws, which must be an `Expected`.
template <class Expected = InputError>
[[nodiscard]] std::string message_of(const std::function<void()>& action) {
    try {
        action();
    } catch (const Expected& error) {
        return error.what();
    }
    return "(nothing was thrown)";
}

/// The message of the InputError that starting it on the CPU throws.
[[nodiscard]] std::string refusal_of(const Configuration& configuration);

#define EXPECT_MENTIONS(text, part) EXPECT_PRED_FORMAT2(testing::IsSubstring, part, text)

/// Expects each record to agree within `tolerance` of its largest value; zero asks for equal bits.
void expect_same_state(const Snapshot& actual, const Snapshot& expected, double tolerance);

/// Runs to the end, and returns the largest energy error seen on the way.
[[nodiscard]] double largest_energy_error(Simulation& simulation, int every = 10);

}  // namespace ejecta::test
