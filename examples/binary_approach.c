/* Flies down a 3 degree path in lock-step with gbas-air, steering by its deviations alone.
 *
 *   gbas-air serve --protocol binary --lock-step --threshold 40 -74 10 0 3
 *   cc -I FOLDER_OF_THE_HEADER binary_approach.c -o binary_approach && ./binary_approach [PORT]
 */
#include <arpa/inet.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/socket.h>
#include <sys/time.h>

#include "gbas_air.h"

#define RATE_HZ 60
#define SPEED_MPS 70.0
#define SLOPE 0.052408               /* tan 3 degrees */
#define NORTH_M_PER_DEG 111034.6     /* at 40 degrees north */
#define EAST_M_PER_DEG 85393.9
#define SETTLING_S 8.0

static int open_link(int port) {
    struct sockaddr_in address;
    struct timeval patience = {10, 0};
    int udp = socket(AF_INET, SOCK_DGRAM, 0);
    memset(&address, 0, sizeof address);
    address.sin_family = AF_INET;
    address.sin_port = htons((uint16_t)port);
    address.sin_addr.s_addr = htonl(INADDR_LOOPBACK);
    setsockopt(udp, SOL_SOCKET, SO_RCVTIMEO, &patience, sizeof patience);
    return connect(udp, (struct sockaddr *)&address, sizeof address) == 0 ? udp : -1;
}

static int exchange(int udp, gbas_air_request *request, gbas_air_answer *answer) {
    ssize_t bytes;
    request->sequence++;
    if (send(udp, request, sizeof *request, 0) < 0) return 0;
    do {
        if ((bytes = recv(udp, answer, sizeof *answer, 0)) < 0) return 0;
    } while (!gbas_air_is_answer(answer, (size_t)bytes) || answer->sequence != request->sequence);
    return 1;
}

static void show(const gbas_air_answer *answer) {
    printf("%2.0f s  %-6s", answer->time_s, gbas_air_service_name(answer->service));
    if (answer->valid)
        printf("  %4.0f m out  left %5.1f m  above %5.1f m  VPL %.1f m",
               answer->threshold_distance_m, answer->lateral_m, answer->vertical_m, answer->vpl_m);
    for (uint64_t bit = 1; bit; bit <<= 1)
        if (answer->flags & bit) printf("  %s", gbas_air_flag_name(bit));
    printf("\n");
}

int main(int argc, char **argv) {
    int udp = open_link(argc > 1 ? atoi(argv[1]) : 5500);
    double east_m = -100.0, north_m = -6000.0, up_m = 300.0; /* from the threshold: left and low */
    gbas_air_request request;
    gbas_air_answer answer;
    double *velocity = request.velocity_enu_mps;

    gbas_air_request_init(&request);
    request.options = GBAS_AIR_OPTION_REPOSITION; /* so that it can be run again */
    velocity[1] = SPEED_MPS;
    for (int frame = 0; north_m < 0.0; frame++) {
        request.time_s = (double)frame / RATE_HZ;
        request.latitude_deg = 40.0 + north_m / NORTH_M_PER_DEG;
        request.longitude_deg = -74.0 + east_m / EAST_M_PER_DEG;
        request.height_m = 10.0 + up_m;
        /* The instructor takes the broadcast away for a while. */
        request.faults[0].kind =
            request.time_s >= 40.0 && request.time_s < 52.0 ? GBAS_AIR_FAULT_VDB_LOSS : 0;
        if (!exchange(udp, &request, &answer)) {
            perror("no answer from gbas-air serve");
            return 1;
        }
        request.options = 0;
        if (answer.status != GBAS_AIR_STATUS_OK) fprintf(stderr, "%s\n", answer.error);
        if (frame % (10 * RATE_HZ) == 0) show(&answer);

        velocity[0] = answer.lateral_valid ? answer.lateral_m / SETTLING_S : 0.0;
        velocity[2] = -SPEED_MPS * SLOPE;
        if (answer.vertical_valid) velocity[2] -= answer.vertical_m / SETTLING_S;
        east_m += velocity[0] / RATE_HZ;
        north_m += velocity[1] / RATE_HZ;
        up_m += velocity[2] / RATE_HZ;
    }
    printf("Crossed the threshold %.1f m up and %.1f m right of the centre line\n", up_m, east_m);
    return 0;
}
