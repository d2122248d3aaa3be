FROM node:22-bookworm AS build
WORKDIR /src
COPY . .
RUN make build RELEASE=1 && sh scripts/with-deno.sh sh scripts/release.sh notices >dist/NOTICES.txt

FROM debian:bookworm-slim
COPY --from=build /src/dist/authorize /usr/local/bin/authorize
COPY --from=build /src/dist/NOTICES.txt /usr/local/share/doc/authorize/
# A new volume takes the owner of the folder that it is mounted on.
RUN install -d -o 65534 -g 65534 -m 700 /data
USER 65534:65534
EXPOSE 8080
ENTRYPOINT ["authorize"]
