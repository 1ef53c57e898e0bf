// The processes that share one run, as the rest of the program sees them. It names no MPI type.
#pragma once

#include <algorithm>
#include <cstdint>
#include <exception>
#include <memory>
#include <string>
#include <type_traits>
#include <vector>

namespace ejecta::parallel {

struct Message {
    int peer;
    void* data;
    std::size_t bytes;
};

/// Between two ranks, messages arrive in the order in which they are listed.
struct Exchange {
    std::vector<Message> out;
    std::vector<Message> in;
};

/// What the root asks of the others; run/distributed_simulation.cpp gives it meaning. Kind 0
/// tells them to exit.
struct Command {
    std::int64_t kind = 0;
    double time = 0;
    std::int64_t first = 0;
    std::int64_t second = 0;
};

struct RankLayout {
    int rank = 0;
    int size = 1;
    int local_rank = 0;  ///< among those on one machine
    int local_size = 1;
    int machine = 0;  ///< the lowest rank there
    int ranks_on_gpu = 1;
};

/// What a rank has done, for the summary.
struct RankStatistics {
    std::int64_t particles = 0;
    std::int64_t sent_bytes = 0;  ///< of fields and particles
    std::int64_t rebalances = 0;
};

/// Rank 0 is the root. Whenever it waits, it also listens for another rank's error report, and
/// throws that rank's error. Nothing more can then be sent.
class Communicator {
public:
    explicit Communicator(const RankLayout& layout) : layout_(layout) {}
    Communicator(const Communicator&) = delete;
    Communicator& operator=(const Communicator&) = delete;
    virtual ~Communicator() = default;

    [[nodiscard]] const RankLayout& layout() const { return layout_; }
    void set_ranks_on_gpu(int count) { layout_.ranks_on_gpu = count; }
    [[nodiscard]] int rank() const { return layout_.rank; }
    [[nodiscard]] int size() const { return layout_.size; }
    [[nodiscard]] bool is_distributed() const { return size() > 1; }
    [[nodiscard]] bool is_root() const { return rank() == 0; }
    [[nodiscard]] bool is_last() const { return rank() == size() - 1; }
    [[nodiscard]] RankStatistics& statistics() { return statistics_; }

    virtual void exchange(const Exchange& traffic) = 0;
    [[nodiscard]] virtual bool reaches_gpu_memory() const { return false; }

    /// Every rank's value. Like the other gathers, all must call it.
    template <class T>
    [[nodiscard]] std::vector<T> gather(const T& own) {
        return gather_equal(std::vector<T>(1, own));
    }

    /// Lists of one length, end to end.
    template <class T>
    [[nodiscard]] std::vector<T> gather_equal(const std::vector<T>& own) {
        static_assert(std::is_trivially_copyable_v<T>);
        if (!is_distributed() || own.empty()) return own;
        std::vector<T> all(own.size() * size());
        gather_bytes(own.data(), own.size() * sizeof(T), all.data());
        return all;
    }

    /// Vectors or strings of any lengths.
    template <class List>
    [[nodiscard]] std::vector<List> gather_lists(const List& own) {
        const std::vector<std::size_t> sizes = gather(own.size());
        std::vector<typename List::value_type> padded(own.begin(), own.end());
        padded.resize(*std::max_element(sizes.begin(), sizes.end()));
        const auto all = gather_equal(padded);
        std::vector<List> lists;
        for (std::size_t n = 0; n < sizes.size(); ++n) {
            const auto* first = all.data() + n * padded.size();
            lists.emplace_back(first, first + sizes[n]);
        }
        return lists;
    }

    /// Lists of any lengths, by rank. The others get nothing.
    template <class T>
    [[nodiscard]] std::vector<std::vector<T>> gather_on_root(std::vector<T> own) {
        static_assert(std::is_trivially_copyable_v<T>);
        const std::vector<std::size_t> sizes = gather(own.size());
        std::vector<std::vector<T>> lists(is_root() ? size() : 0);
        Exchange traffic;
        if (!is_root() && !own.empty())
            traffic.out.push_back({0, own.data(), own.size() * sizeof(T)});
        for (int peer = 1; peer < std::ssize(lists); ++peer) {
            lists[peer].resize(sizes[peer]);
            if (sizes[peer] > 0)
                traffic.in.push_back({peer, lists[peer].data(), sizes[peer] * sizeof(T)});
        }
        if (is_distributed()) exchange(traffic);
        if (is_root()) lists[0] = std::move(own);
        return lists;
    }

    /// The root's value.
    template <class T>
    [[nodiscard]] T from_root(const T& own) {
        return gather(own).front();
    }

    [[nodiscard]] bool all_agree(const std::string& text) {
        const std::vector<std::string> texts = gather_lists(text);
        return std::count(texts.begin(), texts.end(), text) == size();
    }

    /// From the root; on any other rank it does nothing.
    virtual void send_command(const Command& /*command*/) {}
    [[nodiscard]] virtual Command await_command() { return {}; }
    /// For an error that may have left the others waiting. On the root, all later waits throw it.
    virtual void report_error(const std::exception_ptr& /*error*/) {}
    /// The last call. If the others do not answer, the root ends every process with `status`.
    virtual void finalize(int /*status*/) {}

private:
    virtual void gather_bytes(const void* own, std::size_t bytes, void* all) = 0;

    RankLayout layout_;
    RankStatistics statistics_;
};

/// A communicator of one process, for this thread.
[[nodiscard]] Communicator& single_process();

/// The root of ranks that are not there, each with a machine of its own. It serves only to plan.
[[nodiscard]] std::unique_ptr<Communicator> planned_ranks(int count);

/// The sum of the counts of the ranks before `rank`.
template <class Count>
[[nodiscard]] std::int64_t sum_before(const std::vector<Count>& counts, int rank) {
    std::int64_t sum = 0;
    for (int n = 0; n < rank; ++n) sum += counts[n];
    return sum;
}

}  // namespace ejecta::parallel
