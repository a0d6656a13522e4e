// Usage: neteq RATE FRAMES [CAPACITY]. Runs WebRTC's NetEq, with its defaults, for neteq.py.
// It reads 32-bit numbers. After a sequence number come the packet's FRAMES big-endian samples.
// A negative number asks for 10 ms of sound, which it writes.
#include <cstdio>
#include <cstdlib>
#include <vector>

#include "api/audio/audio_frame.h"
#include "api/audio_codecs/L16/audio_decoder_L16.h"
#include "api/audio_codecs/audio_decoder_factory_template.h"
#include "modules/audio_coding/neteq/default_neteq_factory.h"
#include "rtc_base/logging.h"

int main(int argc, char **argv)
{
    const int rate = atoi(argv[1]), frames = atoi(argv[2]);
    rtc::LogMessage::LogToDebug(rtc::LS_NONE);
    webrtc::NetEq::Config config;
    config.sample_rate_hz = rate;
    if (argc > 3) {
        config.max_packets_in_buffer = atoi(argv[3]);
    }
    webrtc::SimulatedClock clock(0);
    auto decoders = webrtc::CreateAudioDecoderFactory<webrtc::AudioDecoderL16>();
    auto neteq = webrtc::DefaultNetEqFactory().CreateNetEq(config, decoders, &clock);
    webrtc::RTPHeader header;
    header.payloadType = 96;
    neteq->RegisterPayloadType(header.payloadType, {"L16", rate, 1});

    std::vector<uint8_t> payload(2 * frames);
    webrtc::AudioFrame sound;
    bool muted;
    for (int32_t sequence; fread(&sequence, sizeof(sequence), 1, stdin) == 1;) {
        if (sequence < 0) {
            if (neteq->GetAudio(&sound, &muted)) {
                return 1;
            }
            fwrite(sound.data(), sizeof(int16_t), sound.samples_per_channel_, stdout);
            clock.AdvanceTimeMilliseconds(10);
            continue;
        }
        header.sequenceNumber = static_cast<uint16_t>(sequence);
        header.timestamp = static_cast<uint32_t>(sequence) * frames;
        if (!fread(payload.data(), payload.size(), 1, stdin) || neteq->InsertPacket(header, payload)) {
            return 1;
        }
    }
}
