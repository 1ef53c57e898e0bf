#include "config/variation.hpp"

#include "support.hpp"

namespace ejecta::test {
namespace {

using Values = std::vector<std::string>;

Values values_of(const std::string& list) { return config::parse_variation("key=" + list).values; }

TEST(Variation, ListsAndRangesMix) {
    EXPECT_EQ(values_of("4, 8,1:3"), (Values{"4", "8", "1", "2", "3"}));
    EXPECT_EQ(values_of("0.1:0.3:0.1"), (Values{"0.1", "0.2", "0.3"}));
    EXPECT_EQ(values_of("0.3:-0.1:-0.1"), (Values{"0.3", "0.2", "0.1", "0", "-0.1"}));
    EXPECT_EQ(values_of("4:70:x4"), (Values{"4", "16", "64"}));
    EXPECT_EQ(values_of("1e-3:1e-5:x0.1"), (Values{"0.001", "0.0001", "1e-05"}));
}

TEST(Variation, CommasAndColonsInsideAValueStayThere) {
    EXPECT_EQ(values_of(R"([8,8],{"a":1,"b":2},"x,\"y",max(x,1),x<1?2:3)"),
              (Values{"[8,8]", R"({"a":1,"b":2})", R"("x,\"y")", "max(x,1)", "x<1?2:3"}));
}

TEST(Variation, FaultsNameTheKey) {
    for (const auto& [list, part] : Settings{{"1,,2", "empty"},
                                             {"1,0:2", "twice"},
                                             {"5:1", "never reaches"},
                                             {"1:5:0", "never reaches"},
                                             {"0:8:x2", "never reaches"},
                                             {"1:8:x1", "never reaches"},
                                             {"1:1e18", "more than 10000"}}) {
        const std::string message = message_of([&, &text = list] { values_of(text); });
        EXPECT_MENTIONS(message, "--vary key: ");
        EXPECT_MENTIONS(message, part);
    }
}

TEST(Variation, TheLastKeyChangesFastest) {
    EXPECT_EQ(config::combinations({{"a", {"1", "2"}}, {"b", {"x", "y"}}}),
              (std::vector<Values>{{"1", "x"}, {"1", "y"}, {"2", "x"}, {"2", "y"}}));
    const auto refusal = [](const std::vector<config::Variation>& all) {
        return message_of([&] { static_cast<void>(config::combinations(all)); });
    };
    EXPECT_MENTIONS(refusal({{"a", {"1"}}, {"a", {"2"}}}), "varied twice");
    EXPECT_MENTIONS(refusal({{"a.b", {"1"}}, {"a", {"2"}}}), "would undo");
    EXPECT_MENTIONS(refusal({{"a", values_of("1:200")}, {"b", values_of("1:200")}}),
                    "more than 10000 points");
}

}  // namespace
}  // namespace ejecta::test
