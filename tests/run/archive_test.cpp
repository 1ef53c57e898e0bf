#include "modelling/distributed_archive.hpp"
#include "run/file_archive.hpp"
#include "support.hpp"

namespace ejecta::test {
namespace {

void save_as_an_older_release(Archive& archive) {
    double time = 2.5;
    std::vector<int> tracers{4, 5};
    archive.keep_or("time", time, -1);
    archive.keep_or("tracers", tracers, {});
}

void expect_defaults_for_the_rest(Archive& archive) {
    double time = 0;
    std::int64_t contacts = 99;
    std::vector<int> tracers;
    std::vector<int> bodies{7};
    archive.keep_or("time", time, -1);
    archive.keep_or("contacts", contacts, 3);
    archive.keep_or("tracers", tracers, {});
    archive.keep_or("bodies", bodies, {1, 2, 3});
    EXPECT_EQ(time, 2.5);
    EXPECT_EQ(contacts, 3);
    EXPECT_EQ(tracers, (std::vector{4, 5}));
    EXPECT_EQ(bodies, (std::vector{1, 2, 3}));
}

TEST(Archives, ARecordThatAFileLacksTakesItsDefaultOnlyIfItHasOne) {
    const Scratch scratch;
    io::RecordWriter written(scratch / "state");
    run::Saving saving(written);
    save_as_an_older_release(saving);
    written.close();

    io::RecordReader file(scratch / "state");
    run::Restoring restoring(file);
    expect_defaults_for_the_rest(restoring);
    int required = 0;
    EXPECT_MENTIONS(message_of([&] { restoring.keep("contacts", required); }), "contacts");
}

TEST(Archives, SoDoesOneThatDistributedRecordsLack) {
    parallel::DistributedRecords records(parallel::single_process(), [](auto& empty) {
        DistributedWriter saving(empty, DistributedWriter::Arrays::kCopied);
        save_as_an_older_release(saving);
    });
    DistributedReader restoring(records);
    expect_defaults_for_the_rest(restoring);
}

}  // namespace
}  // namespace ejecta::test
