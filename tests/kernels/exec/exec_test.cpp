#include <algorithm>
#include <cmath>
#include <numeric>
#include <random>

#include "exec/buffer.hpp"
#include "exec/on_device.hpp"
#include "kernels/exec/probes.hpp"
#include "support.hpp"

namespace ejecta::test {
namespace {

using exec::Buffer;

/// Round the sizes of a pack, a warp, a block and a block of blocks.
constexpr std::array kCounts{0, 1, 31, 33, 255, 257, 1025, 10000};

class Exec : public OnDevice {
protected:
    void SetUp() override {
        OnDevice::SetUp();
        if (IsSkipped() || HasFailure()) return;
        device_ = exec::open_device(GetParam(), 3);
        probes_ = on_device(*device_,
                            [&]<exec::DeviceKind Kind>() { return make_probes<Kind>(*device_); });
    }

    exec::Device& device() { return *device_; }
    Probes& probes() { return *probes_; }
    std::mt19937& random() { return random_; }

    template <class T>
    Buffer<T> upload(const std::vector<T>& values) {
        return {device(), values};
    }

    std::vector<Index> random_keys(Index count, Index bins) {
        std::vector<Index> keys(count);
        for (Index& key : keys) key = static_cast<Index>(random_() % bins);
        return keys;
    }

    std::vector<double> random_values(Index count) {
        std::vector<double> values(count);
        for (double& value : values) value = std::uniform_real_distribution()(random_);
        return values;
    }

    static std::vector<Index> stable_order(const std::vector<Index>& keys) {
        std::vector<Index> order(keys.size());
        std::iota(order.begin(), order.end(), 0);
        std::stable_sort(order.begin(), order.end(),
                         [&](Index a, Index b) { return keys[a] < keys[b]; });
        return order;
    }

    static std::vector<Index> starts(const std::vector<Index>& keys, Index bins) {
        std::vector<Index> start(bins + 2);
        for (const Index key : keys) ++start[key + 1];
        std::partial_sum(start.begin(), start.end(), start.begin());
        start.pop_back();
        return start;
    }

    void expect_rebin_sorts(const std::vector<Index>& old_keys, const std::vector<Index>& keys,
                            Index bins) {
        const auto items = static_cast<Index>(keys.size());
        const auto old_key = upload(old_keys);
        const auto old_start = upload(starts(old_keys, bins));
        const auto key = upload(keys);
        for (const bool many_move : {false, true}) {
            const Buffer<Index> order(device(), items);
            const Buffer<Index> start(device(), bins + 1);
            const Buffer<Index> kept(device(), 1);
            device().rebin({items, static_cast<Index>(old_keys.size()), bins, old_key.data(),
                            old_start.data(), key.data(), order.data(), start.data(), kept.data(),
                            0, many_move});
            EXPECT_EQ(order.download(), stable_order(keys));
            EXPECT_EQ(start.download(), starts(keys, bins));
            EXPECT_EQ(kept.read(), items - std::count(keys.begin(), keys.end(), bins));
        }
    }

private:
    std::unique_ptr<exec::Device> device_;
    std::unique_ptr<Probes> probes_;
    std::mt19937 random_{2628};
};

TEST_P(Exec, BuffersStartAsZerosAndKeepWhatIsUploaded) {
    Buffer<int> buffer(device(), 3);
    EXPECT_EQ(buffer.download(), (std::vector{0, 0, 0}));
    buffer.upload(std::vector{4, 5, 6});
    const Buffer<int> other(device(), 2);
    device().copy(other.data(), buffer.data() + 1, 2 * sizeof(int));
    EXPECT_EQ(other.download(), (std::vector{5, 6}));
    EXPECT_EQ(device().peak_bytes(), 5 * sizeof(int));
}

TEST_P(Exec, AnExtendedBufferKeepsItsValuesAndIsCounted) {
    Buffer<int> buffer(device(), std::vector{4, 5, 6});
    buffer.extend(device(), 1'000'000, 3);
    EXPECT_EQ(buffer.download(3), (std::vector{4, 5, 6}));
    device().clear(buffer.data() + 2, 999'998 * sizeof(int));
    EXPECT_EQ(buffer.download(3), (std::vector{4, 5, 0}));
    EXPECT_EQ(device().used_bytes(), 1'000'000 * sizeof(int));
}

TEST_P(Exec, RunningOutOfMemoryNamesTheRemedy) {
    EXPECT_MENTIONS(message_of<Error>([&] { Buffer<char>(device(), std::size_t{1} << 60); }),
                    "out of memory");
}

TEST_P(Exec, ScanMatchesTheStandardLibrary) {
    for (const Index count : {0, 1, 33, 1025, 70001}) {
        std::vector<Index> values = random_keys(count, 9);
        const auto buffer = upload(values);
        device().exclusive_scan(buffer.data(), count);
        std::exclusive_scan(values.begin(), values.end(), values.begin(), 0);
        EXPECT_EQ(buffer.download(), values) << count;
    }
}

TEST_P(Exec, SortIsStable) {
    for (const Index count : kCounts) {
        const std::vector<Index> keys = random_keys(count, 257);
        const Buffer<Index> order(device(), count);
        device().stable_order(upload(keys).data(), count, 256, order.data());
        EXPECT_EQ(order.download(), stable_order(keys)) << count;
    }
}

TEST_P(Exec, RebinEqualsTheStableSortHoweverManyMove) {
    for (const Index count : kCounts) {
        for (const unsigned percent_moving : {0, 3, 50, 100}) {
            SCOPED_TRACE(testing::Message() << count << " items, " << percent_moving << " % move");
            const Index bins = 1 + count / 20 + static_cast<Index>(random()() % 5000);
            std::vector<Index> old_keys = random_keys(count, 1 + count / 20);
            for (Index& key : old_keys) key *= bins / (1 + count / 20);
            std::sort(old_keys.begin(), old_keys.end());
            std::vector<Index> keys = old_keys;
            for (Index& key : keys) {
                if (random()() % 100 >= percent_moving) continue;
                const Index jump = random()() % 4 == 0 ? random_keys(1, bins)[0] + 1 : 1;
                key = (key + (random()() % 2 == 0 ? jump : bins + 1 - jump)) % (bins + 1);
            }
            for (const Index key : random_keys(count % 7, bins + 1)) keys.push_back(key);
            expect_rebin_sorts(old_keys, keys, bins);
        }
    }
}

TEST_P(Exec, RebinHasNoCapOnABin) {
    const std::vector<Index> old_keys(10000, 1);
    std::vector<Index> keys = old_keys;
    for (std::size_t n = 0; n < keys.size(); n += 7) keys[n] = n % 2 == 0 ? 0 : 2;
    expect_rebin_sorts(old_keys, keys, 3);
}

TEST_P(Exec, SumsAreCorrectlyRoundedInAnyOrder) {
    for (const Index count : kCounts) {
        // Multiples of 2^-60 below 2^-7, whose exact sum an integer of 128 bits can hold.
        std::vector<double> values(count);
        __extension__ __int128 exact = 0;
        for (double& value : values) {
            const auto units = static_cast<std::int64_t>(std::mt19937_64(random()())() >> 11U);
            exact += units;
            value = std::ldexp(static_cast<double>(units), -60);
        }
        for (int shuffle = 0; shuffle < 2; ++shuffle) {
            std::shuffle(values.begin(), values.end(), random());
            EXPECT_EQ(probes().sum(upload(values).data(), count),
                      std::ldexp(static_cast<double>(exact), -60));
        }
    }
}

TEST_P(Exec, LanesGatherLookUpAndReport) {
    for (const Index count : kCounts) {
        const std::vector<double> field = random_values(3000);
        const std::vector<double> values = random_values(count);
        std::vector<Index> cells = random_keys(count, 3000);
        std::sort(cells.begin(), cells.end());
        std::vector<Index> order(count);
        std::iota(order.begin(), order.end(), 0);
        std::shuffle(order.begin(), order.begin() + count / 2, random());
        const Buffer<double> out(device(), count + 1);
        const Buffer<exec::Tally> tally(device(), 1);
        probes().look_up(upload(field).data(), upload(cells).data(), upload(values).data(),
                         upload(order).data(), count, out.data(), tally.data());

        std::vector<double> expected(count + 1);
        for (Index n = 0; n < count; ++n) expected[n] = field[cells[n]] + values[order[n]];
        EXPECT_EQ(out.download(), expected);
        EXPECT_EQ(tally.read().peak(), *std::max_element(expected.begin(), expected.end()));
        EXPECT_EQ(tally.read().events[0],
                  std::count_if(expected.begin(), expected.end(), [](double x) { return x > 1; }));
    }
}

TEST_P(Exec, EveryKindOfAttributeIsGatheredFromNearAndFar) {
    for (const Index count : {1, 33, 1025}) {
        for (const unsigned reach : {1, 3, 20, 60, 2000}) {
            std::vector<Index> order(count);
            std::iota(order.begin(), order.end(), 0);
            for (Index swap = 0; swap < count / 8; ++swap) {
                const std::size_t first = random()() % count;
                std::swap(order[first], order[(first + random()() % reach) % count]);
            }
            std::vector<double> expected(count);
            for (Index n = 0; n < count; ++n) expected[n] = order[n] % 251;
            for (const bool mixed : {false, true}) {
                for (const std::vector<double>& attribute : probes().reorder(order, mixed)) {
                    ASSERT_EQ(attribute, expected) << count << " items, reach " << reach;
                }
            }
        }
    }
}

TEST_P(Exec, LongDownloadsArriveWhole) {
    std::vector<Index> values(5'000'001);
    std::iota(values.begin(), values.end(), 0);
    EXPECT_TRUE(upload(values).download() == values);
}

TEST_P(Exec, TriadIsAsStreamDefinesIt) {
    const Buffer<double> a(device(), 3);
    device().triad(a.data(), upload<double>({1, 2, 3}).data(), upload<double>({10, 20, 30}).data(),
                   2);
    EXPECT_EQ(a.download(), (std::vector<double>{31, 62, 0}));
}

TEST_P(Exec, ANanIsReportedAsAnInfinitePeak) {
    const Buffer<double> out(device(), 3);
    const Buffer<exec::Tally> tally(device(), 1);
    probes().look_up(upload<double>({0}).data(), upload<Index>({0, 0, 0}).data(),
                     upload<double>({1, std::nan(""), 2}).data(), upload<Index>({0, 1, 2}).data(),
                     3, out.data(), tally.data());
    EXPECT_EQ(tally.read().peak(), INFINITY);
}

TEST_P(Exec, NodeLoopsCoverTheirBoxAndNoMore) {
    constexpr Index kRow = 75;
    constexpr Index kNodes = kRow * 40;
    std::vector<float> x_table(kRow);
    std::iota(x_table.begin(), x_table.end(), 0.0F);
    const Buffer<float> out(device(), kNodes);
    probes().number_nodes({{2, 1}, {70, 37}, {1, kRow}}, upload(x_table).data(), out.data());
    const std::vector<float> found = out.download();
    for (Index node = 0; node < kNodes; ++node) {
        const Index x = node % kRow;
        const Index y = node / kRow;
        ASSERT_EQ(found[node], x >= 2 && x < 72 && y >= 1 && y < 38 ? 100 * y + x : 0) << node;
    }
}

TEST_P(Exec, SegmentedSumsAddInSlotOrder) {
    constexpr int kNodes = Probes::kNodes;
    for (const Index count : kCounts) {
        for (const Index bins : {1, 40, 3000}) {
            const std::vector<Index> keys = random_keys(count, bins == 1 ? 1 : bins + 1);
            const std::vector<double> values = random_values(count);
            std::vector<double> expected(static_cast<std::size_t>(bins) * 2 * kNodes);
            for (Index item = 0; item < count; ++item) {
                for (int node = 0; node < kNodes && keys[item] < bins; ++node) {
                    expected[keys[item] * 2 * kNodes + node] += std::ldexp(values[item], node);
                    expected[(keys[item] * 2 + 1) * kNodes + node] += 1;
                }
            }
            const Buffer<double> out(device(), expected.size());
            probes().sum_bins({upload(keys).data(), upload(stable_order(keys)).data(),
                               upload(starts(keys, bins)).data(), bins, count},
                              upload(values).data(), out.data());
            EXPECT_EQ(out.download(), expected) << count << " items in " << bins << " bins";
        }
    }
}

ON_BOTH_DEVICES(Exec);

TEST(Devices, ABadRequestListsTheChoices) {
    for (const char* request : {"gpu", "cuda:", "cuda:-1", "cuda:0x", ""}) {
        EXPECT_MENTIONS(message_of([&] { static_cast<void>(exec::open_device(request)); }),
                        "use auto, cpu, cuda or cuda:N");
    }
    EXPECT_MENTIONS(message_of([] { static_cast<void>(exec::open_device("cuda:99")); }),
                    "--device cuda:99");
}

}  // namespace
}  // namespace ejecta::test
