#include "io/growing_file.hpp"

#include <random>

#include "support.hpp"

namespace ejecta::test {
namespace {

TEST(GrowingFile, HoldsWhatWasAppendedAndGoesBackToAMark) {
    const Scratch scratch;
    for (const std::string tail : {"", "</a>\n"}) {
        const std::string head = tail.empty() ? "" : "<a>\n";
        const auto whole = [&](const std::string& body) {
            return std::string(head).append(body).append(tail);
        };
        std::mt19937 random(7);
        io::GrowingFile file(scratch / "f", head, tail);
        std::string body;
        const auto grow = [&](std::size_t length) {
            while (body.size() < length) {
                const std::string more(4 + random() % 60'000,
                                       static_cast<char>('a' + random() % 26));
                file.append(more);
                ASSERT_TRUE(bytes_of_file(scratch / "f") == whole(body += more));
            }
        };
        grow(1);
        EXPECT_TRUE(file.small_body() == body);
        grow(2 * io::GrowingFile::kSmall);
        EXPECT_TRUE(file.small_body().empty());
        const std::string mark = file.mark();
        const std::string marked = body;
        grow(3 * io::GrowingFile::kSmall);

        io::GrowingFile resumed(scratch / "f", head, tail);
        ASSERT_TRUE(resumed.rewind(mark));
        EXPECT_EQ(resumed.mark(), mark);
        resumed.append("more");
        EXPECT_TRUE(bytes_of_file(scratch / "f") == whole(marked + "more"));

        const std::string edited = whole("?" + marked);
        scratch.write("f", edited);
        EXPECT_FALSE(resumed.rewind(mark));
        EXPECT_TRUE(bytes_of_file(scratch / "f") == edited);
    }
}

}  // namespace
}  // namespace ejecta::test
