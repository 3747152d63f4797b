# Build from the root of the repository: docker build -f deploy/Dockerfile -t orleans-vif .
FROM mcr.microsoft.com/dotnet/sdk:10.0 AS build
WORKDIR /source
COPY . .
RUN dotnet publish Client -c Release --use-current-runtime -p:PublishReadyToRun=true -o /app/client
RUN dotnet publish Silo -c Release --use-current-runtime -p:PublishReadyToRun=true -o /app/silo

FROM mcr.microsoft.com/dotnet/aspnet:10.0
COPY --from=build /app /app
RUN mkdir /data && chown "$APP_UID" /data && ln -s /app/client/orleans-vif /app/silo/orleans-vif-silo /usr/local/bin/
USER $APP_UID
ENV OrleansVif__DataRoot=/data OrleansVif__Address=auto
EXPOSE 11111 30000 8080
ENTRYPOINT ["orleans-vif-silo"]
