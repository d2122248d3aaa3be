FROM node:22-bookworm AS build
WORKDIR /src
COPY . .
RUN make build RELEASE=1

FROM debian:bookworm-slim
COPY --from=build /src/dist/authorize /usr/local/bin/authorize
USER 65534:65534
EXPOSE 8080
ENTRYPOINT ["authorize"]
