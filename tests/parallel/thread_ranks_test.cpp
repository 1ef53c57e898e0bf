#include "parallel/thread_ranks.hpp"

#include "support.hpp"

namespace ejecta::test {
namespace {

TEST(ThreadRanks, GatherInOrderOfRank) {
    parallel::on_thread_ranks(3, [](parallel::Communicator& own) {
        EXPECT_EQ(own.gather(10 * own.rank()), (std::vector{0, 10, 20}));
    });
}

TEST(ThreadRanks, AnErrorOnOneEndsThemAll) {
    const auto work = [](parallel::Communicator& own) {
        if (own.is_last()) throw InputError("the last has failed");
        static_cast<void>(own.gather(1));
    };
    EXPECT_EQ(message_of([&] { parallel::on_thread_ranks(3, work); }), "the last has failed");
}

}  // namespace
}  // namespace ejecta::test
